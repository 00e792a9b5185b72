#include "intima/meshes/regions/region_file.h"

#include <Eigen/LU>
#include <fmt/format.h>

#include <unordered_map>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/cell_splitter.h"
#include "intima/meshes/formats/format.h"
#include "intima/meshes/formats/gmsh_file.h"

namespace intima {
namespace {

/// The ends of an element's edges, in the order of Gmsh's nodes on them.
std::vector<std::array<int, 2>> gmsh_edges(int dimension, int corners) {
  if (dimension == 2 && corners == 3) return {{0, 1}, {1, 2}, {2, 0}};
  if (dimension == 2) return {{0, 1}, {1, 2}, {2, 3}, {3, 0}};
  if (corners == 4) return {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}};
  if (corners == 5) return {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 4}, {2, 3}, {2, 4}, {3, 4}};
  if (corners == 6) return {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}};
  return {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3},
          {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6}, {6, 7}};
}

/// The middle of the polynomial through points at equal steps.
Point3 middle_of(std::vector<Point3> points) {
  const double middle = (static_cast<double>(points.size()) - 1) / 2;
  for (std::size_t span = 1; span < points.size(); ++span)
    for (std::size_t i = 0; i + span < points.size(); ++i)
      points[i] += (middle - i) / span * (points[i + 1] - points[i]);
  return points[0];
}

/// Puts the corners in the mesh's order, and mirrors a cell that is inside out.
template <int dim>
void orient(const Eigen::Matrix<double, dim, Eigen::Dynamic>& vertices, std::span<int> corners) {
  const bool simplex = corners.size() == dim + 1;
  for (std::size_t i = 2; i < corners.size() && !simplex; i += 4)
    std::swap(corners[i], corners[i + 1]);
  Eigen::Matrix<double, dim, dim> edges;
  for (int d = 0; d < dim; ++d)
    edges.col(d) = vertices.col(corners[simplex ? d + 1 : 1 << d]) - vertices.col(corners[0]);
  const double volume = edges.determinant();
  if (!(std::abs(volume) > 1e-12 * edges.colwise().norm().prod()))
    throw InputError(fmt::format("the cell at {} is flat. Mesh it again.",
                                 place_text(vertices.col(corners[0]))));
  for (std::size_t i = 0; i < (simplex ? 1 : corners.size()) && volume < 0; i += 2)
    std::swap(corners[i], corners[i + 1]);
}

Eigen::MatrixXi columns_of(const std::vector<int>& corners, Index rows) {
  return Eigen::MatrixXi::Map(corners.data(), rows, std::ssize(corners) / rows);
}

void add_name(const std::string& name, std::vector<std::string>& names) {
  if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
}

std::string bytes_of(const Settings& settings) {
  const auto file = settings.path("geometry.file");
  if (!is_gmsh_file(file) && lower_case(file.extension().string()) != ".msh")
    throw InputError(
        "regions come from a Gmsh mesh with physical groups. Mesh a .geo file with gmsh -2 or gmsh "
        "-3, or open this file in Gmsh and save it as .msh.");
  return read_bytes(file, largest_mesh_file);
}

}  // namespace

RegionFile::RegionFile(const Settings& settings)
    : RegionFile(settings.at_key("geometry.file", [&, scale = mesh_scale(settings)] {
        return RegionFile(bytes_of(settings), settings.path("geometry.file").string(), scale);
      })) {
  for (const std::string& warning : warnings_) settings.warn("geometry.file", warning);
}

RegionFile::RegionFile(const std::string& bytes, const std::string& file, double scale) {
  model_ = parse_gmsh_model(bytes, file, warnings_);
  const auto refuse = [&](const std::string& message) { throw InputError(file + ": " + message); };
  points_ = scale * Points::Map(model_.coordinates.data(), 3, std::ssize(model_.nodes));
  if (!(points_.array().abs() < 1e15).all())
    refuse("a node's coordinate is not a number below 1e15. Save the mesh again.");
  std::unordered_map<std::size_t, std::size_t> index;
  for (std::size_t i = 0; i < model_.nodes.size(); ++i) index[model_.nodes[i]] = i;
  for (GmshModel::Block& block : model_.blocks) {
    dimension_ = std::max(dimension_, block.shape.dimension);
    for (std::size_t& node : block.nodes) {
      if (!index.contains(node)) refuse("an element names an unknown node. Save the mesh again.");
      node = index[node];
    }
  }
  if (dimension_ < 2)
    refuse(
        "it has no cells. Mesh with gmsh -2 or gmsh -3, and put each region in a physical group.");
  const Point3 extent = points_.rowwise().maxCoeff() - points_.rowwise().minCoeff();
  if (dimension_ == 2 && extent.z() > 1e-7 * extent.norm())
    refuse(
        "it is a surface in space. Mesh with gmsh -3, with a Physical Volume for each region, or "
        "draw a section in x and y.");

  double nameless = 0;
  for (const GmshModel::Block& block : model_.blocks) {
    const auto& [dimension, entity, corners, order, nodes] = block.shape;
    if (dimension < dimension_ - 1) continue;
    if (corners <= dimension || corners > 1 << dimension || corners == 7 || order < 1)
      refuse("it has polygons or polyhedra, which are not read. Mesh without them.");
    for (const std::string& name : names_of(block))
      add_name(name, dimension == dimension_ ? regions_ : boundaries_);
    if (dimension == dimension_ && names_of(block).empty())
      nameless += static_cast<double>(block.elements.size());
  }
  if (nameless > 0)
    warnings_.push_back(fmt::format("{} cells are in no physical group, and unused.", nameless));
  for (const auto& [group, name] : model_.names)
    if (group.first < dimension_ - 1)
      warnings_.push_back(fmt::format("the physical {} {} is unused.",
                                      group.first == 0 ? "point" : "curve",
                                      in_quotes(name_of(group.first, group.second))));
}

std::string RegionFile::name_of(int dimension, int group) const {
  const auto found = model_.names.find({dimension, group});
  return found != model_.names.end() && !found->second.empty() ? found->second
                                                               : std::to_string(group);
}

/// Without any physical group, each entity is called by its number.
std::vector<std::string> RegionFile::names_of(const GmshModel::Block& block) const {
  std::vector<std::string> names;
  for (const int group : model_.names.empty() ? std::vector{block.shape.entity} : block.groups)
    add_name(name_of(block.shape.dimension, group), names);
  return names;
}

template <int dim>
Mesh<dim> RegionFile::mesh_of(const std::vector<std::string>& regions, bool may_overlap) const {
  Mesh<dim> mesh{.regions = regions};
  CellFile cells;
  std::vector<int> region_of;
  std::vector<int> vertex_of(points_.cols(), -1);
  std::vector<int> used;
  std::set<int> shapes;
  for (const GmshModel::Block& block : model_.blocks) {
    std::vector<std::string> names = names_of(block);
    std::erase_if(names, [&](auto& name) { return std::ranges::count(regions, name) == 0; });
    if (block.shape.dimension != dim || names.empty()) continue;
    const auto [dimension, entity, count, order, size] = block.shape;
    const auto edges = gmsh_edges(dim, count);
    shapes.insert(count);
    for (std::size_t first = 0; first < block.nodes.size(); first += size) {
      const auto point = [&](std::size_t i) -> Point3 {
        return points_.col(block.nodes[first + i]);
      };
      if (names.size() > 1 && !may_overlap)
        throw InputError(fmt::format(
            "the regions {} and {} overlap at {}. Put each part of the geometry in one group.",
            in_quotes(names[0]), in_quotes(names[1]), place_text(point(0).head(dim))));
      std::vector<int> corners(count);
      for (int i = 0; i < count; ++i) {
        int& vertex = vertex_of[block.nodes[first + i]];
        if (vertex < 0) vertex = static_cast<int>(used.size());
        if (vertex == std::ssize(used)) used.push_back(static_cast<int>(block.nodes[first + i]));
        corners[i] = vertex;
      }
      cells.add_cell(dim, corners);
      region_of.push_back(static_cast<int>(std::ranges::find(regions, names[0]) - regions.begin()));
      for (int next = count; const auto& [from, to] : edges) {
        if (order == 1 || next + order - 1 > size) break;
        std::vector<Point3> along = {point(from)};
        while (std::ssize(along) < order) along.push_back(point(next++));
        along.push_back(point(to));
        const Point3 bulge = middle_of(along) - (along[0] + along.back()) / 2;
        if (bulge.norm() > 1e-8 * (along[0] - along.back()).norm())
          mesh.bulges[std::minmax(corners[from], corners[to])] = bulge.head<dim>();
      }
    }
  }
  cells.points = points_(Eigen::all, used);
  mesh.vertices = cells.points.topRows<dim>();

  const bool cubes = shapes == std::set{1 << dim};
  const CellSplitter splitter(cells);
  const auto add_pieces = [&](std::span<const int> corners, int dimension, std::vector<int>& list) {
    if (cubes || dimension == 1)
      return void(list.insert(list.end(), corners.begin(), corners.end()));
    std::vector<Tetrahedron> solids;
    if (dimension == 3) splitter.add_tetrahedra(corners, solids);
    for (const Tetrahedron& piece : solids) list.insert(list.end(), piece.begin(), piece.end());
    if (dimension == 2)
      for (const Triangle& piece : splitter.triangles_of(corners))
        list.insert(list.end(), piece.begin(), piece.end());
  };
  const std::size_t per_cell = cubes ? 1 << dim : dim + 1;
  std::vector<int> corners;
  for (int cell = 0; cell < cells.cells.size(); ++cell) {
    add_pieces(cells.cells[cell], dim, corners);
    mesh.region_of_cell.resize(corners.size() / per_cell, region_of[cell]);
  }
  for (std::size_t first = 0; first < corners.size(); first += per_cell)
    orient<dim>(mesh.vertices, std::span(corners).subspan(first, per_cell));
  mesh.cells = columns_of(corners, per_cell);

  const int per_face = cubes ? 1 << (dim - 1) : dim;
  std::map<std::string, std::vector<int>> faces;
  for (const GmshModel::Block& block : model_.blocks) {
    if (block.shape.dimension != dim - 1 || block.shape.corners < per_face) continue;
    const std::vector<std::string> names = names_of(block);
    for (std::size_t first = 0; first < block.nodes.size(); first += block.shape.nodes) {
      std::vector<int> face(block.shape.corners);
      for (std::size_t i = 0; i < face.size(); ++i) face[i] = vertex_of[block.nodes[first + i]];
      if (std::ranges::count(face, -1) > 0) continue;
      for (const std::string& name : names) add_pieces(face, dim - 1, faces[name]);
    }
  }
  for (const auto& [name, list] : faces) mesh.boundaries[name] = columns_of(list, per_face);
  return mesh;
}

template Mesh<2> RegionFile::mesh_of(const std::vector<std::string>&, bool) const;
template Mesh<3> RegionFile::mesh_of(const std::vector<std::string>&, bool) const;

}  // namespace intima
