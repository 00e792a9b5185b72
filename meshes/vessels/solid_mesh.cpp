#include "intima/meshes/vessels/solid_mesh.h"

#include <fmt/format.h>

#include <cmath>

namespace intima {
namespace {

/// From each node of the wetted curve to the outside. Towards an end it turns into that end's
/// plane.
Eigen::Matrix2Xd offsets_of(const VesselMesh& lumen, const Curve& wetted,
                            const Profile& thickness) {
  const std::vector<Point> normals = wetted.normals();
  const std::vector<double> along = wetted.parameters();
  Eigen::Matrix2Xd offsets(2, wetted.size());
  for (int i = 0; i < wetted.size(); ++i) {
    const double depth = thickness(wetted.points()[i].x());
    const double reach = std::min(4 * depth, along.back() - along.front());
    Point direction = normals[i];
    for (const int end : {0, wetted.size() - 1}) {
      const std::vector<int>& face = lumen.boundary(end == 0 ? Boundary::inlet : Boundary::outlet);
      const Point wanted =
          (lumen.vertices[face.back()] - lumen.vertices[face.front()]).normalized();
      direction += std::pow(std::max(1 - std::abs(along[i] - along[end]) / reach, 0.0), 2) *
                   (wanted - normals[end]);
    }
    offsets.col(i) = depth * direction / direction.dot(normals[i]);
  }
  return offsets;
}

void check_cell(const SolidMesh& solid, const std::array<int, 4>& cell) {
  CellEdges edges;
  for (int i = 0; i < 4; ++i) edges.push_back(solid.edge(cell[i], cell[(i + 1) % 4]));
  const auto corner = [&](int i) -> const Point& { return solid.vertices[cell[i]]; };
  if (!(cross(corner(2) - corner(0), corner(3) - corner(1)) > 0) || !is_untangled(fill_cell(edges)))
    throw InputError(
        fmt::format("near x = {:.4g} the wall bends too sharply for a solid of this thickness. "
                    "Make it thinner, "
                    "take fewer wall.cells, or mesh the solid in Gmsh.",
                    corner(0).x()));
}

}  // namespace

SolidMesh thickened(const VesselMesh& lumen, const Curve& wetted, const Profile& thickness,
                    int cells_across) {
  const Eigen::Matrix2Xd offsets = offsets_of(lumen, wetted, thickness);
  const int degree = wetted.degree();
  SolidMesh solid;
  solid.axisymmetric = lumen.axisymmetric;
  solid.breaks = wetted.breaks();
  const auto vertex = [&](int i, int j) { return i * (cells_across + 1) + j; };
  const auto chain = [&](Boundary which) -> auto& {
    return solid.boundaries[static_cast<int>(which)];
  };
  const auto node = [&](int index, int j) -> Point {
    return wetted.points()[index] + 1.0 * j / cells_across * offsets.col(index);
  };
  const LagrangeBasis basis(degree);
  for (int i = 0; i <= wetted.cells(); ++i) {
    chain(Boundary::wall).push_back(vertex(i, 0));
    chain(SolidMesh::outside).push_back(vertex(i, cells_across));
    for (int j = 0; j <= cells_across; ++j) {
      solid.vertices.push_back(node(i * degree, j));
      if (i == 0) chain(Boundary::inlet).push_back(vertex(i, j));
      if (i == wetted.cells()) {
        chain(Boundary::outlet).push_back(vertex(i, j));
        continue;
      }
      Eigen::Matrix2Xd nodes(2, degree + 1);
      for (int k = 0; k <= degree; ++k) nodes.col(k) = node(i * degree + k, j);
      solid.arcs[{vertex(i, j), vertex(i + 1, j)}] = {
          [=](double t) -> Point { return nodes * basis.values(t); }};
      if (j < cells_across)
        solid.cells.push_back(
            {vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)});
    }
  }
  for (const auto& cell : solid.cells) check_cell(solid, cell);
  solid.layer_of_cell.assign(solid.cells.size(), 0);
  return solid;
}

void attach(SolidMesh& solid, const VesselMesh& lumen) {
  solid.axisymmetric = lumen.axisymmetric;
  const Curve wall = lumen.curve(Boundary::wall, 4);
  const std::vector<double>& breaks = wall.breaks();
  const std::vector<int>& chain = solid.boundary(Boundary::wall);
  const auto piece = [&](int cell) -> Arc {
    return {[&, cell](double t) {
      return wall.at(std::lerp(breaks[cell], breaks[cell + 1], t)).point;
    }};
  };
  solid.breaks = {breaks.front()};
  int cell = 0;
  for (std::size_t i = 1; i + 1 < chain.size(); ++i) {
    const Point& point = solid.vertices[chain[i]];
    double t = piece(cell).nearest(point);
    while (t > 1 && cell + 1 < wall.cells()) t = piece(++cell).nearest(point);
    const double parameter = std::lerp(breaks[cell], breaks[cell + 1], std::clamp(t, 0.0, 1.0));
    // Two meshes of one curve part by the height of an arc over its chord.
    const double gap = (wall.at(parameter).point - point).norm();
    if (gap > std::min(0.2 * (breaks[cell + 1] - breaks[cell]), 0.05 * point.y()) +
                  1e-3 * point.y() ||
        !(parameter > solid.breaks.back()))
      throw InputError(fmt::format(
          "at x = {:.4g}, y = {:.4g} the solid is {:.2g} away from the fluid's wall. Give both the "
          "same curve there, and mesh it more finely if it bends.",
          point.x(), point.y(), gap));
    solid.breaks.push_back(parameter);
  }
  solid.breaks.push_back(breaks.back());
}

}  // namespace intima
