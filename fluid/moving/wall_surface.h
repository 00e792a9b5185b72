#pragma once

#include "intima/fluid/section/trace.h"

namespace intima {

/// The wall as the fluid's mesh has it now, and what the fluid does to it. `forces` are a rank's
/// part of what the momentum equation leaves over, and a `pressure` is at the wall's nodes.
class WallSurface {
 public:
  explicit WallSurface(const Boundaries& boundaries);

  /// Takes x and y of each node's displacement.
  void move(const Vector& displacement);
  /// The flow through the wall, for each entry on the interface.
  const Vector& flux() const { return flux_; }

  /// The force on each entry of the interface.
  Vector traction(const Vector& forces) const {
    return boundaries_.wall_axes.transpose() * at_nodes(forces);
  }
  Vector pressure_load(const Vector& pressure) const {
    return boundaries_.wall_axes.transpose() * pressure_forces(pressure);
  }
  /// A thin wall's law ties its radius to the pressure, so it takes a force as that of the same
  /// traction on its area at rest. A solid takes it as it is.
  Vector as_taken(const Vector& load) const { return rescaling_.cwiseProduct(load); }
  /// The force along the wall, on its area at rest and without the pressure's.
  Vector friction(const Vector& forces, const Vector& pressure) const;

 private:
  Vector at_nodes(const Vector& forces) const;
  Vector pressure_forces(const Vector& pressure) const;

  const Boundaries& boundaries_;
  // A row for each quadrature point, and those with two columns have x and y.
  SparseMatrix values_;
  SparseMatrix slopes_;
  Vector lengths_;
  Matrix normals_;  ///< Times the area.
  // At the nodes.
  Matrix rest_points_;
  Vector vector_areas_;
  Vector flux_;
  Vector rescaling_;
};

}  // namespace intima
