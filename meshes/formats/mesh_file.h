#pragma once

#include <filesystem>

#include "intima/meshes/formats/cell_file.h"

// Each throws InputError.
namespace intima {

/// A file of any format that is read.
CellFile read_cells(const std::filesystem::path& path);

/// A volume or a surface: a file, SimVascular's mesh-complete folder, or a folder with a surface
/// for each face. A volume without faces takes those beside it, as SimVascular stores them: a
/// folder mesh-surfaces, or a .vtp file with ModelFaceID and a .mdl file with their names.
VolumeFile read_mesh_file(const std::filesystem::path& path);

/// A volume, with these files as its faces, each under its name.
VolumeFile read_mesh_with_faces(
    const std::filesystem::path& path,
    const std::vector<std::pair<std::string, std::filesystem::path>>& faces);

/// The fields of a file at its point that is nearest to each target. `scale` turns its lengths into
/// those of the targets, and `furthest` gets the longest such distance.
std::map<std::string, Vector> read_fields_near(const std::filesystem::path& path, double scale,
                                               const Points& targets, double& furthest);

}  // namespace intima
