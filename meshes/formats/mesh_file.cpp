#include "intima/meshes/formats/mesh_file.h"

#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/core/xml.h"
#include "intima/meshes/formats/cell_splitter.h"
#include "intima/meshes/formats/gmsh_cells.h"
#include "intima/meshes/formats/surface_builder.h"
#include "intima/meshes/formats/vtk/vtk_file.h"
#include "intima/meshes/volumes/point_search.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t largest_model_file = 100000000;

void add_face_names(const std::vector<XmlTag>& tags, std::map<int, std::string>& names) {
  for (const XmlTag& tag : tags) {
    const double number = parse_number(tag["id"]).value_or(NAN);
    if (tag.name == "face" && std::abs(number) < 2e9 && !trim(tag["name"]).empty())
      names[static_cast<int>(number)] = trim(tag["name"]);
    add_face_names(tag.children, names);
  }
}

/// From SimVascular's .mdl file, if there is one.
void add_face_names(const fs::path& model, std::map<int, std::string>& names) {
  if (fs::is_regular_file(model))
    add_face_names(parse_xml(read_text(model, largest_model_file), model.string()), names);
}

/// The files of a folder that hold its faces.
std::vector<fs::path> surfaces_in(const fs::path& folder) {
  const std::vector<fs::path> usual = files_in(folder, {".stl", ".vtp", ".ply", ".obj"});
  return usual.empty() ? files_in(folder, endings_read()) : usual;
}

/// Gives a volume the faces of other files, which have the volume's own points.
class FaceFiles {
 public:
  FaceFiles(const CellFile& grid, VolumeFile& read)
      : splitter_(grid), search_(read.mesh.points), read_(read) {}

  void add_face(const std::string& name, const fs::path& file) {
    VolumeMesh::Face& face = read_.mesh.faces.emplace_back(VolumeMesh::Face{name});
    add_surface(file, [&](int tag, const Triangle& triangle) {
      face.number = tag;
      face.triangles.push_back(triangle);
    });
  }

  void add_those_beside(const fs::path& path) {
    for (const fs::path& file : surfaces_in(path.parent_path() / "mesh-surfaces"))
      add_face(file.stem().string(), file);
    const std::string stem = (path.parent_path() / path.stem().stem()).string();
    for (const char* ending : {".exterior.vtp", ".vtp"}) {
      if (!read_.mesh.faces.empty() || !fs::is_regular_file(stem + ending)) continue;
      std::map<int, std::string> names;
      add_face_names(stem + ".mdl", names);
      add_surface(stem + ending, [&](int tag, const Triangle& triangle) {
        read_.add_triangle(tag, triangle, names[tag]);
      });
    }
  }

 private:
  void add_surface(const fs::path& path, const std::function<void(int, const Triangle&)>& add) {
    const CellFile surface = read_cells(path);
    const Points& points = read_.mesh.points;
    const double slack = 1e-5 * points.lpNorm<Eigen::Infinity>();
    std::vector<int> same;
    for (const auto point : surface.points.colwise()) same.push_back(search_.nearest(point));
    const auto ids = surface.cell_data.find("ModelFaceID");
    const Vector* tags = ids == surface.cell_data.end() ? nullptr : &ids->second.values;
    for (int cell = 0; cell < surface.cells.size(); ++cell) {
      if (surface.dimensions[cell] != 2) continue;
      // No side of a cell has over four corners. Such a polygon is a quadratic one, corners first.
      const std::size_t size = surface.cells[cell].size();
      std::vector<int> corners;
      for (const int point : surface.cells[cell].first(size > 5 ? size / 2 : size)) {
        corners.push_back(same[point]);
        if (!((points.col(same[point]) - surface.points.col(point)).norm() <= slack))
          throw InputError(fmt::format(
              "{}: its point {} is no point of {}. Export the mesh and its faces together.",
              path.string(), point_text(surface.points.col(point)), read_.file));
      }
      for (const Triangle& triangle : splitter_.triangles_of(corners))
        add(tag_of(tags, cell), triangle);
    }
    for (const auto& [name, values] : fields_of(surface))
      read_.mesh.fields.try_emplace(name, Vector::Constant(points.cols(), NAN))
          .first->second(same) = values;
  }

  CellSplitter splitter_;
  PointSearch search_;
  VolumeFile& read_;
};

VolumeFile read_one_file(const fs::path& path) {
  CellFile cells = read_cells(path);
  if (cells.cell_data.contains("ModelFaceID") || cells.cell_data.contains(CellFile::tags))
    add_face_names(fs::path(path).replace_extension(".mdl"), cells.face_names);
  VolumeFile read = mesh_of(cells);
  if (!read.is_surface() && read.mesh.faces.empty() && !format_of(path).is_read_by_gmsh())
    FaceFiles(cells, read).add_those_beside(path);
  return read;
}

/// The one volume mesh in a folder, or in its mesh-complete or mesh. Empty if there is no such one.
fs::path volume_in(const fs::path& folder) {
  for (const fs::path& inner : {folder, folder / "mesh-complete", folder / "mesh"}) {
    std::vector<fs::path> files = files_in(inner, {".vtu"});
    if (files.size() > 1)
      std::erase_if(files, [](const fs::path& file) { return file.stem().extension() != ".mesh"; });
    if (files.size() == 1) return files[0];
  }
  const std::vector<fs::path> files = files_in(folder, {".mesh", ".msh"});
  return files.size() == 1 ? files[0] : fs::path();
}

VolumeFile join_surfaces(const fs::path& folder, const std::vector<fs::path>& files) {
  SurfaceBuilder all(folder.string());
  std::vector<std::string> warnings;
  bool centimetres = false;
  for (const fs::path& file : files) {
    const VolumeFile part = read_one_file(file);
    if (!part.is_surface())
      throw InputError(fmt::format(
          "{}: this is a volume, and one of several meshes in its folder. Name the file itself.",
          file.string()));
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

VolumeFile read_folder(const fs::path& folder) {
  if (const fs::path file = volume_in(folder); !file.empty()) return read_one_file(file);
  std::vector<fs::path> files = surfaces_in(folder / "mesh-surfaces");
  if (files.empty()) files = surfaces_in(folder);
  if (files.empty())
    throw InputError(folder.string() +
                     ": this folder does not hold one .vtu file, as SimVascular's mesh-complete "
                     "does, or a surface for each face. Name the file itself.");
  return files.size() == 1 ? read_one_file(files[0]) : join_surfaces(folder, files);
}

}  // namespace

CellFile read_cells(const fs::path& path) {
  check_readable(path, largest_mesh_file);
  if (opening_of(path).starts_with("version https://git-lfs"))
    throw InputError(path.string() +
                     ": this only points to the file. Fetch it with `git lfs pull`.");
  const MeshFormat& format = format_of(path);
  if (format.is_read_by_gmsh()) return read_with_gmsh(path, format);
  if (format.reader != MeshFormat::Reader::none) return read_with_vtk(path, format);
  if (format.name.empty())
    throw InputError(fmt::format("{}: its format is not known. {}", path.string(), formats_read()));
  if (format.endings[0] == ".geo")
    throw InputError(path.string() +
                     ": this is a Gmsh script, not a mesh. Mesh a .geo file first, with gmsh -3.");
  throw InputError(
      fmt::format("{}: {} files are not read. {}", path.string(), format.name, formats_read()));
}

VolumeFile read_mesh_file(const fs::path& path) {
  if (fs::is_directory(path)) return read_folder(path);
  VolumeFile read = read_one_file(path);
  const Points& points = read.mesh.points;
  if (read.is_surface() && format_of(path).is_read_by_gmsh() &&
      (points.cols() == 0 || points.row(2).minCoeff() == points.row(2).maxCoeff()))
    throw InputError(read.file +
                     ": it has no tetrahedra, and no surface in space. In Gmsh, mesh with -3 and "
                     "put the volume in a Physical Volume. A plane mesh needs geometry.shape.");
  return read;
}

VolumeFile read_mesh_with_faces(const fs::path& path,
                                const std::vector<std::pair<std::string, fs::path>>& faces) {
  const CellFile cells = read_cells(path);
  VolumeFile read = mesh_of(cells);
  read.mesh.faces.clear();
  if (read.is_surface()) return read;
  FaceFiles files(cells, read);
  for (const auto& [name, file] : faces) files.add_face(name, file);
  return read;
}

std::map<std::string, Vector> read_fields_near(const fs::path& path, double scale,
                                               const Points& targets, double& furthest) {
  const CellFile file = read_cells(path);
  if (file.points.cols() == 0)
    throw InputError(path.string() + ": it has no points. Name another.");
  const Points points = scale * file.points;
  const PointSearch search(points);
  std::vector<int> nearest;
  for (const auto target : targets.colwise()) {
    nearest.push_back(search.nearest(target));
    furthest = std::max(furthest, (points.col(nearest.back()) - target).norm());
  }
  std::map<std::string, Vector> fields;
  for (const auto& [name, values] : fields_of(file)) fields[name] = values(nearest);
  return fields;
}

}  // namespace intima
