#pragma once

#include <filesystem>

#include "intima/meshes/mesher/meshing_plan.h"

namespace intima {

/// The mesh of a surface, as the bytes of a .vtu file in the surface's unit, or in the one that
/// they state.
struct KeptMesh {
  /// Checked, and in the surface's unit times `scale`.
  VolumeMesh read(const Settings& settings, double scale = 1) const;

  std::string bytes;
  std::string file;     ///< Where it is kept, or would be.
  bool reused = false;  ///< Whether an earlier run has made it.
};

/// Meshes the surface, unless the mesh is in `stored` or in the user's cache. The first rank does
/// the work, and all get the mesh. It is refused if its cells cannot have so much memory each.
KeptMesh mesh_of_surface(const Settings& settings, const VesselSurface& surface, double scale,
                         const std::filesystem::path& stored = {}, double bytes_per_cell = 0);

/// Warns if the cells do not fill the volume that their surface encloses.
void check_volume(const Settings& settings, const VolumeMesh& mesh, double enclosed);

/// The length in diameters that a case asks for at each face that is an end.
std::map<std::size_t, double> read_extensions(const Settings& settings, const VolumeMesh& mesh);
/// Adds the flow extensions that the settings ask for, and returns the surface. With `by_role` they
/// are a whole case, and a mistake in its tables shows now, before the mesh is made.
VesselSurface& extend_ends(const Settings& settings, bool by_role, VesselSurface& surface);

}  // namespace intima
