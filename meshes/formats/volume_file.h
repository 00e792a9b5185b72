#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "intima/core/volume_mesh.h"

namespace intima {

constexpr std::uintmax_t largest_volume_file = 4000000000;

/// A volume mesh as its file has it: every number names a point, and nothing else is checked. A
/// surface is one without cells.
struct VolumeFile {
  /// Adds the triangle to the face with this number, and makes that face if need be.
  void add_triangle(int number, const Triangle& triangle, const std::string& name = "");
  /// "file:line" of a cell, or the file alone.
  std::string place_of(std::size_t cell) const;

  std::string file;
  VolumeMesh mesh;
  std::vector<int> cell_lines;         ///< Empty if the format has no lines.
  std::vector<std::size_t> cell_tags;  ///< Empty if the cells count from 1.
  std::vector<std::string> warnings;   ///< About what is left unused.
  bool centimetres_are_usual = false;  ///< Among the users of its format.

 private:
  std::map<int, std::size_t> faces_by_number_;
};

/// The start of a file, as text in lower case.
std::string opening_of(const std::filesystem::path& path);
/// The files in a folder that have one of these endings, in any case, sorted by name.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder,
                                            const std::vector<std::string>& endings);

/// Whether this is a Gmsh mesh, which alone may also be a plane one.
bool is_gmsh_file(const std::filesystem::path& path);

/// Reads a Gmsh, Medit or VTU file, or SimVascular's mesh-complete folder, whatever its name.
/// Throws InputError.
VolumeFile read_volume_file(const std::filesystem::path& path);

}  // namespace intima
