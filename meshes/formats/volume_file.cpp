#include "intima/meshes/formats/volume_file.h"

#include <fmt/format.h>

#include <fstream>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/formats/medit_file.h"
#include "intima/meshes/formats/surfaces/surface_file.h"
#include "intima/meshes/formats/vtk_volume.h"

namespace intima {
namespace {

constexpr std::size_t most_faces = 10000;

}  // namespace

std::string opening_of(const std::filesystem::path& path) {
  std::string bytes(4096, ' ');
  std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  std::erase(bytes, '\0');
  return lower_case(bytes);
}

std::vector<std::filesystem::path> files_in(const std::filesystem::path& folder,
                                            const std::vector<std::string>& endings) {
  std::vector<std::filesystem::path> files;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent))
    if (std::count(endings.begin(), endings.end(), lower_case(entry.path().extension().string())) >
            0 &&
        !entry.path().filename().string().starts_with('.'))
      files.push_back(entry.path());
  std::sort(files.begin(), files.end());
  return files;
}

void VolumeFile::add_triangle(int number, const Triangle& triangle, const std::string& name) {
  const auto [place, fresh] = faces_by_number_.try_emplace(number, mesh.faces.size());
  if (fresh) mesh.faces.push_back({name.empty() ? std::to_string(number) : name, number});
  if (mesh.faces.size() > most_faces)
    throw InputError(
        fmt::format("{}: it has over {} faces. Give each cap one tag, and the wall a "
                    "few.",
                    file, most_faces));
  mesh.faces[place->second].triangles.push_back(triangle);
}

std::string VolumeFile::place_of(std::size_t cell) const {
  return cell_lines.empty() ? file : fmt::format("{}:{}", file, cell_lines[cell]);
}

bool is_gmsh_file(const std::filesystem::path& path) {
  if (std::filesystem::is_directory(path)) return false;
  const std::string opening = opening_of(path);
  if (opening.find("$meshformat") != std::string::npos) return true;
  for (const char* mark : {"<vtkfile", "meshversionformatted", "# vtk"})
    if (opening.find(mark) != std::string::npos) return false;
  const std::string ending = lower_case(path.extension().string());
  return !is_surface(path) && ending != ".mesh" && ending != ".meshb" && ending != ".vtu";
}

VolumeFile read_volume_file(const std::filesystem::path& path) {
  const std::string file = path.string();
  if (std::filesystem::is_directory(path)) return read_mesh_complete(path);
  if (is_gmsh_file(path)) return parse_gmsh_volume(read_bytes(path, largest_volume_file), file);
  const std::string opening = opening_of(path);
  const std::string ending = lower_case(path.extension().string());
  if (opening.find("<vtkfile") != std::string::npos || ending == ".vtu") return read_vtu(path);
  if (opening.find("meshversionformatted") != std::string::npos || ending == ".mesh")
    return parse_medit(read_text(path, largest_volume_file), file);
  throw InputError(fmt::format(
      "{}: {}", file,
      is_surface(path) ? "this is a surface, where a mesh of tetrahedra is needed. `intima mesh "
                         "FILE -o MESH` fills it."
                       : "this format is not read. Save the mesh as Gmsh's .msh, as Medit's .mesh "
                         "in text, or as .vtu; or its surface as STL, VTP, PLY or OBJ."));
}

}  // namespace intima
