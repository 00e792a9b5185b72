#pragma once

#include <filesystem>

#include "intima/meshes/mesher/meshing_plan.h"

namespace intima {

/// The mesh of a surface, as the bytes of a .vtu file in the surface's unit, or in the one that
/// they state.
struct CachedMesh {
  /// Checked, and in the surface's unit times `scale`.
  VolumeMesh read(const Settings& settings, double scale = 1) const;

  std::string bytes;
  std::string file;     ///< Where it is kept, or would be.
  bool reused = false;  ///< Whether an earlier run has made it.
};

/// Meshes the surface, unless the mesh is in `stored` or in the user's cache. The first rank does
/// the work, and all get the mesh. It is refused if its cells do not fit into `spare` bytes.
CachedMesh mesh_of_surface(const Settings& settings, const VesselSurface& surface, double scale,
                           double spare, const std::filesystem::path& stored = {},
                           double bytes_per_cell = 0);

}  // namespace intima
