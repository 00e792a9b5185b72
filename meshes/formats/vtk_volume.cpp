#include "intima/meshes/formats/vtk_volume.h"

#include <fmt/format.h>

#include <set>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/surfaces/surface_builder.h"
#include "intima/meshes/volumes/point_search.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

VtkFile read_vtk(const fs::path& path) {
  return parse_vtk(read_bytes(path, largest_volume_file), path.string());
}

bool is_triangle(const VtkFile& file, int cell) {
  const int type = file.types[cell];
  const std::size_t size = file.cells[cell].size();
  return type == VtkFile::quadratic_triangle
             ? size == 6
             : (type == VtkFile::triangle || type == VtkFile::polygon) && size == 3;
}

int tag_of(const Vector* tags, int cell) {
  return tags != nullptr && std::abs((*tags)[cell]) < 2e9 ? static_cast<int>((*tags)[cell]) : 0;
}

/// A well-known array, or else the first with a few whole numbers on the triangles.
std::string tag_array(const VtkFile& file) {
  for (const char* name : {"CellEntityIds", "ModelFaceID", "gmsh:physical", "medit:ref"})
    if (file.cell_data.contains(name)) return name;
  for (const auto& [name, array] : file.cell_data) {
    std::set<int> tags;
    bool whole = true;
    for (int cell = 0; cell < file.cells.size(); ++cell) {
      if (!is_triangle(file, cell) && file.types[cell] != VtkFile::polygon) continue;
      tags.insert(tag_of(&array.values, cell));
      whole = whole && array.values[cell] == tag_of(&array.values, cell);
    }
    if (whole && tags.size() > 1 && 2 + std::ssize(tags) * 4 < file.cells.size() &&
        tags.size() < 500 && !name.starts_with("Global"))
      return name;
  }
  return "";
}

/// A cell's value counts at its corners. At the boundary, triangles count and tetrahedra do not.
std::map<std::string, Vector> fields_of(const VtkFile& file) {
  std::map<std::string, Vector> fields;
  for (const auto& [name, array] : file.cell_data) {
    if (array.whole && (name.ends_with("ID") || name.ends_with("Ids"))) continue;
    Eigen::Array4Xd sums = Eigen::Array4Xd::Zero(4, file.points.cols());
    for (int cell = 0; cell < file.cells.size(); ++cell)
      for (const int point : file.cells[cell])
        sums.col(point).segment<2>(is_triangle(file, cell) ? 0 : 2) +=
            Eigen::Array2d(array.values[cell], 1);
    fields[name] = (sums.row(1) > 0).select(sums.row(0) / sums.row(1), sums.row(2) / sums.row(3));
  }
  for (const auto& [name, array] : file.point_data)
    if (!name.ends_with("ID")) fields[name] = array.values;
  return fields;
}

/// Takes the triangles and the fields of a surface that has the volume's own points.
void add_surface(const fs::path& path, const PointSearch& search, VolumeFile& read,
                 const std::function<void(int tag, const Triangle&)>& add) {
  const VtkFile surface = read_vtk(path);
  const Points& points = read.mesh.points;
  const double slack = 1e-5 * points.lpNorm<Eigen::Infinity>();
  std::vector<int> same;
  for (const auto point : surface.points.colwise()) same.push_back(search.nearest(point));
  const auto found = surface.cell_data.find("ModelFaceID");
  for (int cell = 0; cell < surface.cells.size(); ++cell) {
    if (!is_triangle(surface, cell)) continue;
    Triangle triangle;
    for (int i = 0; i < 3; ++i) {
      const int point = surface.cells[cell][i];
      triangle[i] = same[point];
      if ((points.col(same[point]) - surface.points.col(point)).norm() > slack)
        throw InputError(fmt::format(
            "{}: its point {} is no point of {}. Export the mesh and its faces together.",
            path.string(), point_text(surface.points.col(point)), read.file));
    }
    add(tag_of(found == surface.cell_data.end() ? nullptr : &found->second.values, cell), triangle);
  }
  for (const auto& [name, values] : fields_of(surface))
    read.mesh.fields.try_emplace(name, Vector::Constant(points.cols(), NAN)).first->second(same) =
        values;
}

void add_face(const std::string& name, const fs::path& file, const PointSearch& search,
              VolumeFile& read) {
  VolumeMesh::Face& face = read.mesh.faces.emplace_back(VolumeMesh::Face{name});
  add_surface(file, search, read, [&](int tag, const Triangle& triangle) {
    face.number = tag;
    face.triangles.push_back(triangle);
  });
}

void add_faces_beside(const fs::path& path, VolumeFile& read) {
  const PointSearch search(read.mesh.points);
  auto& faces = read.mesh.faces;
  for (const fs::path& file : files_in(path.parent_path() / "mesh-surfaces", {".vtp"}))
    add_face(file.stem().string(), file, search, read);
  const std::string stem = (path.parent_path() / path.stem().stem()).string();
  for (const char* ending : {".exterior.vtp", ".vtp"}) {
    if (!faces.empty() || !fs::is_regular_file(stem + ending)) continue;
    std::map<int, std::string> names;
    if (fs::is_regular_file(stem + ".mdl"))
      names = parse_face_names(read_text(stem + ".mdl", largest_volume_file), stem + ".mdl");
    add_surface(stem + ending, search, read, [&](int tag, const Triangle& triangle) {
      read.add_triangle(tag, triangle, names[tag]);
    });
  }
}

}  // namespace

VolumeFile volume_of(const VtkFile& grid, const std::string& file) {
  VolumeFile read;
  read.file = file;
  read.mesh.points = grid.points;
  read.mesh.fields = fields_of(grid);
  read.centimetres_are_usual = grid.point_data.contains("GlobalNodeID");
  const std::string tags = tag_array(grid);
  bool curved = false;
  for (int cell = 0; cell < grid.cells.size(); ++cell) {
    const auto at = grid.cells[cell];
    const int type = grid.types[cell];
    if (at.size() == (type == VtkFile::tetrahedron ? 4U : 10U) &&
        (type == VtkFile::tetrahedron || type == VtkFile::quadratic_tetrahedron)) {
      read.mesh.cells.push_back({at[0], at[1], at[2], at[3]});
      read.cell_tags.push_back(cell);
      curved = curved || at.size() > 4;
    } else if (is_triangle(grid, cell)) {
      if (!tags.empty())
        read.add_triangle(tag_of(&grid.cell_data.at(tags).values, cell), {at[0], at[1], at[2]});
    } else if (type >= VtkFile::tetrahedron && type != 21) {
      throw InputError(fmt::format(
          "{}: cell {} is of VTK's type {} with {} points, and no tetrahedron. Split the cells, "
          "as vmtktetrahedralize or ParaView's Tetrahedralize does.",
          file, cell, type, at.size()));
    }
  }
  for (VolumeMesh::Face& face : read.mesh.faces)
    if (const auto name = grid.face_names.find(face.number); name != grid.face_names.end())
      face.name = name->second;
  if (curved) read.warnings.emplace_back("its cells are curved, and only their corners are used.");
  if (const auto regions = grid.cell_data.find("ModelRegionID");
      regions != grid.cell_data.end() && !read.mesh.cells.empty() &&
      regions->second.values.minCoeff() != regions->second.values.maxCoeff())
    read.warnings.emplace_back("its cells are in several regions, and all are taken as blood.");
  return read;
}

VolumeFile read_vtu(const fs::path& path) {
  VolumeFile read = volume_of(read_vtk(path), path.string());
  if (read.mesh.faces.empty() && !read.mesh.cells.empty()) add_faces_beside(path, read);
  return read;
}

VolumeFile read_vtu_with_faces(const fs::path& path,
                               const std::vector<std::pair<std::string, fs::path>>& faces) {
  VolumeFile read = volume_of(read_vtk(path), path.string());
  read.mesh.faces.clear();
  if (read.mesh.cells.empty()) return read;
  const PointSearch search(read.mesh.points);
  for (const auto& [name, file] : faces) add_face(name, file, search, read);
  return read;
}

VolumeFile surface_of(const VtkFile& data, const std::string& file,
                      std::map<int, std::string> names) {
  SurfaceBuilder surface(file);
  for (const auto point : data.points.colwise()) surface.add_point(point);
  for (const auto& [name, values] : fields_of(data)) surface.fields[name] = to_list(values);
  const std::string array = tag_array(data);
  const Vector* tags = array.empty() ? nullptr : &data.cell_data.at(array).values;
  int others = 0;
  for (int cell = 0; cell < data.cells.size(); ++cell) {
    const auto at = data.cells[cell];
    const int tag = tag_of(tags, cell);
    surface.begin_face(tag, names[tag]);
    if (data.types[cell] == VtkFile::strip)
      for (std::size_t i = 2; i < at.size(); ++i) surface.add_polygon(at.subspan(i - 2, 3));
    else if (data.types[cell] == VtkFile::polygon)
      surface.add_polygon(at);
    else
      ++others;
  }
  VolumeFile read = surface.finish();
  if (others > 0)
    read.warnings.push_back(fmt::format("its {} lines and vertices are unused.", others));
  read.centimetres_are_usual = array == "ModelFaceID";
  return read;
}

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

VolumeFile read_mesh_complete(const fs::path& folder) {
  if (const fs::path file = volume_in(folder); !file.empty()) return read_volume_file(file);
  throw InputError(
      fmt::format("{}: this folder does not hold one .vtu file, as SimVascular's mesh-complete "
                  "does, or a surface "
                  "in STL, VTP, PLY or OBJ. Name the file itself.",
                  folder.string()));
}

std::map<std::string, Vector> read_fields_near(const fs::path& path, double scale,
                                               const Points& targets, double& furthest) {
  const VtkFile file = read_vtk(path);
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
