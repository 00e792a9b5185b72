#pragma once

#include "intima/core/ends/boundary_settings.h"
#include "intima/fem/freedoms.h"

namespace intima {

/// The boundaries on which a vector field is given: a fluid's walls, or what holds a solid. Where
/// one with a value meets one without, the field is zero.
template <int dim>
class HeldBoundaries {
 public:
  /// The space and the boundaries must outlive it.
  explicit HeldBoundaries(const Space<dim>& space) : space_(space) {}

  /// Also takes its given directions from the freedoms.
  void add(const BoundarySettings& boundary, Freedoms<dim>& freedoms);
  /// Sets the values at a time in a local vector.
  void set(double time, Vector& field) const;

 private:
  const Space<dim>& space_;
  /// With their nodes. Those that have a value come first.
  std::vector<std::pair<const BoundarySettings*, std::vector<int>>> held_;
};

}  // namespace intima
