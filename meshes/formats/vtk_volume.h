#pragma once

#include "intima/meshes/formats/volume_file.h"
#include "intima/meshes/formats/vtk_file.h"

namespace intima {

/// The tetrahedra of a grid, with its tagged triangles as faces. Throws InputError.
VolumeFile volume_of(const VtkFile& grid, const std::string& file);

/// The polygons of a .vtp file, with their tags as faces, which `names` may name.
VolumeFile surface_of(const VtkFile& data, const std::string& file,
                      std::map<int, std::string> names);

/// A .vtu file. Without tagged triangles it takes the faces from beside it, as SimVascular stores
/// them: a folder mesh-surfaces, or a .vtp file with ModelFaceID and a .mdl file with their names.
VolumeFile read_vtu(const std::filesystem::path& path);
/// A .vtu file, with these .vtp files as its faces, each under its name.
VolumeFile read_vtu_with_faces(
    const std::filesystem::path& path,
    const std::vector<std::pair<std::string, std::filesystem::path>>& faces);
/// The one volume mesh in a folder, or in its mesh-complete or mesh. Empty if there is no such one.
std::filesystem::path volume_in(const std::filesystem::path& folder);
/// Reads that file.
VolumeFile read_mesh_complete(const std::filesystem::path& folder);

/// The fields of a .vtp or .vtu file at its point that is nearest to each target. `scale` turns its
/// lengths into those of the targets, and `furthest` gets the longest such distance.
std::map<std::string, Vector> read_fields_near(const std::filesystem::path& path, double scale,
                                               const Points& targets, double& furthest);

}  // namespace intima
