#pragma once

#include "intima/meshes/formats/volume_file.h"

namespace intima {

constexpr std::uintmax_t largest_surface_file = 3000000000;

// Each reads a file's bytes as a VolumeFile without cells, in which a face may have no name. They
// throw InputError.
/// Text or binary. Each solid is a face.
VolumeFile parse_stl(std::string bytes, const std::string& file);
/// Text or binary. A property of the faces gives their tags, and those of the vertices fields.
VolumeFile parse_ply(std::string bytes, const std::string& file);
/// Each group or object is a face, or else each material.
VolumeFile parse_obj(std::string bytes, const std::string& file);

/// Whether this is a surface, or a folder that has surfaces and no volume mesh.
bool is_surface(const std::filesystem::path& path);

/// Reads an STL, VTP, PLY or OBJ file, or a folder with one for each face.
VolumeFile read_surface_file(const std::filesystem::path& path);

}  // namespace intima
