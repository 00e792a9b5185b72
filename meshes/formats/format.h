#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace intima {

constexpr std::uintmax_t largest_mesh_file = 4000000000;

/// A kind of file that holds a mesh or a surface.
struct MeshFormat {
  enum class Reader {
    none,
    gmsh,
    medit,
    gmsh_other,
    cad,
    vtk_xml,
    vtk_legacy,
    stl,
    ply,
    obj,
    fluent
  };

  bool is_read_by_gmsh() const { return reader > Reader::none && reader <= Reader::cad; }

  std::string name;  ///< Empty if it is not known.
  Reader reader = Reader::none;
  std::vector<std::string> endings;
  std::string last_word;  ///< With which a whole file ends, in lower case.
};

/// By what the file starts with, or else by its ending.
const MeshFormat& format_of(const std::filesystem::path& path);
/// A sentence that lists the formats that are read.
std::string formats_read();
std::vector<std::string> endings_read();

/// Whether this is a Gmsh mesh, which alone may also be a plane one.
bool is_gmsh_file(const std::filesystem::path& path);

/// The start of a file in lower case, without its null bytes.
std::string opening_of(const std::filesystem::path& path);
/// The files in a folder that have one of these endings, in any case, sorted by name.
std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder,
                                            const std::vector<std::string>& endings);

/// The libraries read a damaged number as 0, or as its first digits. So this throws InputError,
/// with the line, if a row holds anything but numbers.
void expect_numbers(std::string_view row, const std::string& file, int line);

}  // namespace intima
