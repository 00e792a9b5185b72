#pragma once

#include "intima/meshes/mesher/mesh_cache.h"

namespace intima {

/// Warns if the cells do not fill the volume that their surface encloses.
void check_volume(const Settings& settings, const VolumeMesh& mesh, double enclosed);
/// Adds the flow extensions that the settings ask for, and returns the surface. With `by_role` they
/// are a whole case, and a mistake in its tables shows now, before the mesh is made.
VesselSurface& extend_ends(const Settings& settings, bool by_role, VesselSurface& surface);

/// The mesh of geometry.file, in the case's units. A surface is meshed as mesh_of_surface() does,
/// and `kept` then gets the bytes of the result.
VolumeMesh mesh_from_file(const Settings& settings, const std::filesystem::path& stored,
                          double spare, double bytes_per_cell, CachedMesh& kept);

}  // namespace intima
