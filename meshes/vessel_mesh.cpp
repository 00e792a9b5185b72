#include "intima/meshes/vessel_mesh.h"

namespace intima {

Arc VesselMesh::edge(int from, int to) const {
  if (!is_bent(from, to)) return arc_through({vertices[from], vertices[to]});
  return from < to ? arcs.at({from, to}) : part_of(arcs.at({to, from}), 1, 0);
}

Curve VesselMesh::curve(Boundary which, int degree) const {
  const Vector nodes = LagrangeBasis(degree).nodes();
  const std::vector<int>& chain = boundary(which);
  std::vector<double> breaks = {0};
  std::vector<Point> points;
  for (std::size_t edge = 0; edge + 1 < chain.size(); ++edge) {
    const Point& from = vertices[chain[edge]];
    const Point& to = vertices[chain[edge + 1]];
    breaks.push_back(breaks.back() + (to - from).norm());
    for (int i = 0; i < degree; ++i) {
      points.emplace_back(from + nodes[i] * (to - from));
      if (is_bent(chain[edge], chain[edge + 1]))
        points.back() = this->edge(chain[edge], chain[edge + 1]).point(nodes[i]);
      if (radius && which == Boundary::wall) points.back().y() = radius(points.back().x());
    }
  }
  points.push_back(vertices[chain.back()]);
  return {std::move(breaks), degree, std::move(points), axisymmetric};
}

std::vector<int> SolidMesh::layers_along(Boundary which) const {
  std::map<std::pair<int, int>, int> layer_at;
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    for (int i = 0; i < 4; ++i)
      layer_at[std::minmax(cells[cell][i], cells[cell][(i + 1) % 4])] = layer_of_cell[cell];
  const std::vector<int>& chain = boundary(which);
  std::vector<int> found;
  for (std::size_t i = 1; i < chain.size(); ++i)
    found.push_back(layer_at.at(std::minmax(chain[i - 1], chain[i])));
  return found;
}

Mesh<2> VesselMesh::general() const {
  Mesh<2> mesh{Eigen::Matrix2Xd(2, vertices.size()), Eigen::MatrixXi(4, cells.size())};
  for (Index i = 0; const Point& vertex : vertices) mesh.vertices.col(i++) = vertex;
  for (Index i = 0; const auto& [a, b, c, d] : cells) mesh.cells.col(i++) << a, b, d, c;
  for (const Boundary which : {Boundary::inlet, Boundary::outlet, Boundary::wall, Boundary::axis}) {
    const std::vector<int>& line = boundary(which);
    mesh.boundaries[name_of(which)] =
        Eigen::MatrixXi::NullaryExpr(2, std::max<Index>(std::ssize(line) - 1, 0),
                                     [&](Index end, Index i) { return line[i + end]; });
  }
  mesh.axisymmetric = axisymmetric;
  if (radius) {
    mesh.to_chart = [this](const Point& at) { return Point(at.x(), at.y() / radius(at.x())); };
    mesh.from_chart = [this](const Point& at) { return Point(at.x(), at.y() * radius(at.x())); };
  }
  if (arcs.empty()) return mesh;
  mesh.cell_map = [this](const Eigen::VectorXi& corners) -> Mesh<2>::Map {
    const std::array<int, 5> round = {corners[0], corners[1], corners[3], corners[2], corners[0]};
    CellEdges edges;
    bool bent = false;
    for (int i = 0; i < 4; ++i) {
      edges.push_back(edge(round[i], round[i + 1]));
      bent = bent || is_bent(round[i], round[i + 1]);
    }
    if (!bent) return {};
    return [map = fill_cell(edges)](const Point& unit) { return map(unit.x(), unit.y()); };
  };
  return mesh;
}

}  // namespace intima
