#include "intima/core/vessel_mesh.h"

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

}  // namespace intima
