#pragma once

#include <optional>

#include "intima/meshes/surfaces/vessel_surface.h"

namespace intima {

struct MeshingPlan {
  /// The edges' length where the vessel is as wide as its largest cap. It shrinks with the radius.
  double cell_size = 1;
  int layers = 0;
  double most_cells = 3e7;
  /// Whether the surface is smoothed first. Without a value it is, if that gives a better mesh.
  std::optional<bool> smooth;
};

/// Remeshes the wall, lines it with layers, and has Gmsh fill the rest. The faces and the fields
/// are the surface's. Throws InputError, with the place, and std::length_error past `most_cells`.
VolumeMesh mesh_surface(const VesselSurface& surface, const MeshingPlan& plan);

}  // namespace intima
