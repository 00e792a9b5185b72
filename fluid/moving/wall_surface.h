#pragma once

#include "intima/fluid/fluid_settings.h"
#include "intima/fluid/section/trace.h"

namespace intima {

/// The wall as the fluid's mesh has it now, and what the fluid does to it. `forces` are a rank's
/// part of what the momentum equation leaves over, and a `pressure` is at the wall's nodes.
class WallSurface {
 public:
  WallSurface(const Boundaries& boundaries, const FluidSettings& settings);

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
  /// What the wall takes for a force: that of the same traction on its area at rest, if it asks for
  /// that.
  Vector as_taken(const Vector& load) const { return rescaling_.cwiseProduct(load); }
  /// The same for the force along the wall, without the pressure's.
  Vector friction(const Vector& forces, const Vector& pressure) const;

 private:
  Vector at_nodes(const Vector& forces) const;
  Vector pressure_forces(const Vector& pressure) const;

  const Boundaries& boundaries_;
  bool rescales_;
  // A row for each quadrature point, and those with two columns have x and y.
  SparseMatrix values_;
  SparseMatrix slopes_;
  Vector lengths_;
  Matrix normals_;  ///< Times the area.
  // At the nodes.
  Matrix rest_points_;
  Vector areas_;
  Vector vector_areas_;
  Vector flux_;
  Vector rescaling_;
};

}  // namespace intima
