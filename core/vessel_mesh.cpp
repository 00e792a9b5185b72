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

}  // namespace intima
