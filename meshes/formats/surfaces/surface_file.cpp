#include "intima/meshes/formats/surfaces/surface_file.h"

#include <fmt/format.h>

#include <cstring>
#include <fstream>
#include <utility>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/surfaces/surface_builder.h"
#include "intima/meshes/formats/vtk_volume.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

const std::vector<std::string> surface_endings = {".stl", ".vtp", ".ply", ".obj"};

/// One of those endings, by what the file holds where that tells; or else the file's own.
std::string format_of(const fs::path& path) {
  const std::string opening = opening_of(path);
  const std::string_view start = trim(opening);
  if (opening.find("<vtkfile") != std::string::npos)
    return opening.find("\"polydata\"") != std::string::npos ? ".vtp" : ".vtu";
  if (start.starts_with("ply") && opening.find("element vertex") != std::string::npos)
    return ".ply";
  if (start.starts_with("solid") && opening.find("facet") != std::string::npos) return ".stl";
  return lower_case(path.extension().string());
}

std::vector<fs::path> face_files(const fs::path& folder) {
  std::vector<fs::path> files = files_in(folder / "mesh-surfaces", surface_endings);
  return files.empty() ? files_in(folder, surface_endings) : files;
}

/// By its head, before the rest is read.
void check_count(const fs::path& path, const std::string& format) {
  std::string head(4096, ' ');
  std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  std::uint32_t facets = 0;
  std::memcpy(&facets, &head[80], sizeof facets);
  std::error_code absent;
  if (format == ".stl" && fs::file_size(path, absent) == 84 + 50 * std::uintmax_t{facets})
    SurfaceBuilder(path.string()).expect(facets);
  for (const std::string mark : {"\nelement face ", " NumberOfPolys=\""})
    if (const auto at = head.find(mark); at != std::string::npos)
      SurfaceBuilder(path.string()).expect(std::strtod(&head[at + mark.size()], nullptr));
}

VolumeFile read_one_surface(const fs::path& path) {
  const std::string file = path.string();
  const std::string format = format_of(path);
  check_count(path, format);
  std::string bytes = read_bytes(path, largest_surface_file);
  if (format == ".stl") return parse_stl(std::move(bytes), file);
  if (format == ".ply") return parse_ply(std::move(bytes), file);
  if (format == ".obj") return parse_obj(std::move(bytes), file);
  std::map<int, std::string> names;
  if (const fs::path model = fs::path(path).replace_extension(".mdl"); fs::is_regular_file(model))
    names = parse_face_names(read_text(model, largest_surface_file), model.string());
  return surface_of(parse_vtk(std::exchange(bytes, {}), file), file, names);
}

VolumeFile read_faces(const fs::path& folder, const std::vector<fs::path>& files) {
  SurfaceBuilder all(folder.string());
  std::vector<std::string> warnings;
  bool centimetres = false;
  for (const fs::path& file : files) {
    const VolumeFile part = read_one_surface(file);
    const int first = all.points();
    for (const auto point : part.mesh.points.colwise()) all.add_point(point);
    for (const auto& [name, values] : part.mesh.fields) {
      all.fields[name].resize(first, NAN);
      all.fields[name].insert(all.fields[name].end(), values.begin(), values.end());
    }
    for (const auto& [name, number, triangles] : part.mesh.faces) {
      all.begin_face(number,
                     part.mesh.faces.size() == 1 || name.empty() ? file.stem().string() : name);
      for (const auto& [a, b, c] : triangles)
        all.add_polygon(Triangle{first + a, first + b, first + c});
    }
    if (part.mesh.faces.empty())
      warnings.push_back(in_quotes(file.filename().string()) + " has no triangles.");
    for (const std::string& warning : part.warnings)
      warnings.push_back(fmt::format("{}: {}", printable(file.filename().string()), warning));
    centimetres = centimetres || part.centimetres_are_usual;
  }
  for (auto& [name, values] : all.fields) values.resize(all.points(), NAN);
  VolumeFile read = all.finish();
  read.warnings = warnings;
  read.centimetres_are_usual = centimetres;
  return read;
}

}  // namespace

bool is_surface(const fs::path& path) {
  if (fs::is_directory(path)) return volume_in(path).empty() && !face_files(path).empty();
  return std::count(surface_endings.begin(), surface_endings.end(), format_of(path)) > 0;
}

VolumeFile read_surface_file(const fs::path& path) {
  if (!fs::is_directory(path)) return read_one_surface(path);
  const std::vector<fs::path> files = face_files(path);
  return files.size() == 1 ? read_one_surface(files[0]) : read_faces(path, files);
}

}  // namespace intima
