#include "intima/meshes/formats/cell_file.h"

#include <fmt/format.h>

#include <set>

#include "intima/core/error.h"
#include "intima/meshes/formats/cell_splitter.h"
#include "intima/meshes/formats/surface_builder.h"

namespace intima {
namespace {

/// A well-known array, or else the first with a few whole numbers on the polygons.
std::string tag_array(const CellFile& file) {
  for (const char* name :
       {CellFile::tags, "ModelFaceID", "gmsh:physical", "medit:ref", CellFile::labels})
    if (file.cell_data.contains(name)) return name;
  for (const auto& [name, array] : file.cell_data) {
    std::set<int> tags;
    bool whole = true;
    for (int cell = 0; cell < file.cells.size(); ++cell) {
      if (file.dimensions[cell] != 2) continue;
      tags.insert(tag_of(&array.values, cell));
      whole = whole && array.values[cell] == tag_of(&array.values, cell);
    }
    if (whole && tags.size() > 1 && 2 + std::ssize(tags) * 4 < file.cells.size() &&
        tags.size() < 500 && !name.starts_with("Global"))
      return name;
  }
  return "";
}

const std::string& face_name(const CellFile& file, int tag) {
  static const std::string none;
  const auto found = file.face_names.find(tag);
  return found == file.face_names.end() ? none : found->second;
}

VolumeFile volume_of(const CellFile& grid, const Vector* tags) {
  VolumeFile read;
  read.file = grid.file;
  read.mesh.points = grid.points;
  read.mesh.fields = fields_of(grid);
  read.centimetres_are_usual = grid.point_data.contains("GlobalNodeID");
  for (std::size_t i = 0; i < grid.edge_nodes.size(); i += 3) {
    const auto at = [&](std::size_t k) { return grid.points.col(grid.edge_nodes[i + k]); };
    if (const Point3 bulge = at(2) - (at(0) + at(1)) / 2;
        bulge.norm() > 1e-6 * (at(0) - at(1)).norm())
      read.mesh.bulges[std::minmax(grid.edge_nodes[i], grid.edge_nodes[i + 1])] = bulge;
  }
  const CellSplitter splitter(grid);
  for (int cell = 0; cell < grid.cells.size(); ++cell) {
    if (grid.dimensions[cell] == 3) {
      splitter.add_tetrahedra(grid.cells[cell], read.mesh.cells);
      read.cell_tags.resize(read.mesh.cells.size(),
                            grid.numbers.empty() ? cell + 1 : grid.numbers[cell]);
    } else if (grid.dimensions[cell] == 2 && tags != nullptr) {
      const int tag = tag_of(tags, cell);
      for (const Triangle& triangle : splitter.triangles_of(grid.cells[cell]))
        read.add_triangle(tag, triangle, face_name(grid, tag));
    }
  }
  if (const auto regions = grid.cell_data.find("ModelRegionID");
      regions != grid.cell_data.end() &&
      regions->second.values.minCoeff() != regions->second.values.maxCoeff())
    read.warnings.emplace_back("its cells are in several regions, and all are taken as blood.");
  return read;
}

VolumeFile surface_of(const CellFile& data, const std::string& array, const Vector* tags) {
  SurfaceBuilder surface(data.file);
  for (const auto point : data.points.colwise()) surface.add_point(point);
  for (const auto& [name, values] : fields_of(data)) surface.fields[name] = to_list(values);
  const bool numbered = array != CellFile::labels;
  int others = 0;
  for (int cell = 0; cell < data.cells.size(); ++cell) {
    const int tag = tag_of(tags, cell);
    surface.begin_face(numbered ? tag : 0, face_name(data, tag));
    if (data.dimensions[cell] == 2)
      surface.add_polygon(data.cells[cell]);
    else
      ++others;
  }
  VolumeFile read = surface.finish();
  if (others > 0)
    read.warnings.push_back(fmt::format("its {} lines and vertices are unused.", others));
  read.centimetres_are_usual = array == "ModelFaceID";
  return read;
}

}  // namespace

int tag_of(const Vector* tags, int cell) {
  return tags != nullptr && std::abs((*tags)[cell]) < 2e9 ? static_cast<int>((*tags)[cell]) : 0;
}

void CellFile::add_cell(int dimension, std::span<const int> corners) {
  dimensions.push_back(dimension);
  cells.items.insert(cells.items.end(), corners.begin(), corners.end());
  cells.start.push_back(static_cast<int>(cells.items.size()));
}

bool CellFile::has_volume() const {
  return std::find(dimensions.begin(), dimensions.end(), 3) != dimensions.end();
}

std::map<std::string, Vector> fields_of(const CellFile& file) {
  std::map<std::string, Vector> fields;
  for (const auto& [name, array] : file.cell_data) {
    if (array.whole && (name.ends_with("ID") || name.ends_with("Ids"))) continue;
    // At the boundary, polygons count and the volume's cells do not.
    Eigen::Array4Xd sums = Eigen::Array4Xd::Zero(4, file.points.cols());
    for (int cell = 0; cell < file.cells.size(); ++cell)
      for (const int point : file.cells[cell])
        sums.col(point).segment<2>(file.dimensions[cell] == 2 ? 0 : 2) +=
            Eigen::Array2d(array.values[cell], 1);
    fields[name] = (sums.row(1) > 0).select(sums.row(0) / sums.row(1), sums.row(2) / sums.row(3));
  }
  for (const auto& [name, array] : file.point_data)
    if (!name.ends_with("ID")) fields[name] = array.values;
  return fields;
}

VolumeFile mesh_of(const CellFile& file) {
  if (!(file.points.array().abs() < 1e15).all())
    throw InputError(file.file + ": a coordinate is not a number below 1e15. Save the mesh again.");
  const std::string array = tag_array(file);
  const Vector* tags = array.empty() ? nullptr : &file.cell_data.at(array).values;
  VolumeFile read = file.has_volume() ? volume_of(file, tags) : surface_of(file, array, tags);
  read.centimetres_are_usual = read.centimetres_are_usual || file.centimetres_are_usual;
  read.warnings.insert(read.warnings.begin(), file.warnings.begin(), file.warnings.end());
  if (file.curved) read.warnings.emplace_back(VolumeFile::curved_warning);
  return read;
}

}  // namespace intima
