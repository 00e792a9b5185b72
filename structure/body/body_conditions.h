#pragma once

#include "intima/fem/freedoms.h"
#include "intima/fem/held_boundaries.h"
#include "intima/fem/integrals.h"
#include "intima/structure/body/body_case.h"

namespace intima {

/// What holds a solid, and what loads it besides a fluid. Vectors are local ones.
template <int dim>
class BodyConditions {
 public:
  /// Both must outlive it.
  BodyConditions(const Solid<dim>& solid, const BodyCase& description);

  const Freedoms<dim>& freedoms() const { return freedoms_; }
  /// Whether a load turns with the surface, so that the tangent is not symmetric.
  bool has_follower() const { return !pressed_.empty(); }

  /// The displacements that are given at a time.
  Vector prescribed(double time) const;
  /// The loads at a time that do not depend on the displacement.
  Vector dead_loads(double time) const;
  /// The pressure at each point that has one.
  Vector pressures(double time) const;
  void add_pressures(const Vector& pressures, const Vector& displacement, Vector& forces) const;
  /// Adds minus their derivative.
  void add_pressures(const Vector& pressures, const Vector& displacement, int cell,
                     Matrix& local) const;

 private:
  struct Loaded : BoundaryPoint<dim> {
    const BoundarySettings* settings;
  };

  const Space<dim>& space_;
  Freedoms<dim> freedoms_;
  HeldBoundaries<dim> displaced_;
  std::vector<Loaded> dead_;
  std::vector<Loaded> pressed_;  ///< In the order of their cells.
  Vector weight_;
};

/// Throws InputError, without a place, if a connected piece of the mesh can move as a whole: at
/// rest in any way, and through time in every way unless it may float.
template <int dim>
void check_held(const Mesh<dim>& mesh, const Space<dim>& space, const Freedoms<dim>& freedoms,
                const BodyCase& description);

}  // namespace intima
