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
  double stretch = 1;  ///< The length of a limb's cells over their width.
};

/// Sweeps cells along the plain tubes behind the caps. Of the rest it remeshes the wall, lines that
/// with layers, and has Gmsh fill the core. The faces and the fields are the surface's. Throws
/// InputError, with the place, and std::length_error past `most_cells`.
VolumeMesh mesh_surface(const VesselSurface& surface, const MeshingPlan& plan);

}  // namespace intima
