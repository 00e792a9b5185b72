#pragma once

#include "intima/fluid/fluid_settings.h"
#include "intima/meshes/vessels/vessel_geometry.h"
#include "intima/reduced/tube.h"
#include "intima/structure/wall_settings.h"

namespace intima {

/// The geometry, the fluid and the wall of a vessel, before any discretisation.
struct VesselModel {
  double radius(double x) const { return geometry.shape.radius(x); }
  double hoop(double x) const { return wall.rigid ? INFINITY : wall.hoop(x, radius(x)); }
  bool steady() const { return fluid.scheme == TimeScheme::steady; }
  /// Whether the wall moves, and so carries pulse waves and is coupled to the fluid.
  bool moves() const { return !wall.rigid && !steady(); }
  /// Equally spaced positions from inlet to outlet.
  Vector stations(int count) const {
    return Vector::LinSpaced(count, geometry.start, geometry.end());
  }

  /// What linear theory needs of it.
  Tube tube() const;

  VesselGeometry geometry;
  FluidSettings fluid;
  WallSettings wall;
};

Blood blood_of(const FluidSettings& fluid);

}  // namespace intima
