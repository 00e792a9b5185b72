#include "intima/meshes/curved_cell.h"

namespace intima {

Arc arc_through(std::vector<Point> points) {
  return {[points = std::move(points)](double t) {
    const int degree = static_cast<int>(points.size()) - 1;
    Point sum = Point::Zero();
    for (int i = 0; i <= degree; ++i) {
      double weight = 1;
      for (int k = 0; k <= degree; ++k) weight *= k == i ? 1 : (t * degree - k) / (i - k);
      sum += weight * points[i];
    }
    return sum;
  }};
}

Arc part_of(const Arc& arc, double from, double to) {
  return {[=](double t) { return arc.point(from + t * (to - from)); }};
}

CellMap fill_cell(const CellEdges& edges) {
  return [edges](double s, double t) -> Point {
    const auto level = [&](const Arc& edge, double at) -> Point {
      return edge.point(at) - (1 - at) * edge.point(0) - at * edge.point(1);
    };
    return (1 - t) * edges[0].point(s) + t * edges[2].point(1 - s) + s * level(edges[1], t) +
           (1 - s) * level(edges[3], 1 - t);
  };
}

std::vector<CellEdges> cut_at_centre(const CellEdges& edges) {
  const std::size_t n = edges.size();
  Point centre = Point::Zero();
  for (const Arc& edge : edges) centre += edge.point(0.5) / static_cast<double>(n);
  std::vector<CellEdges> parts;
  for (std::size_t i = 0; i < n; ++i) {
    const Arc& after = edges[i];
    const Arc& before = edges[(i + n - 1) % n];
    parts.push_back({part_of(after, 0, 0.5), arc_through({after.point(0.5), centre}),
                     arc_through({centre, before.point(0.5)}), part_of(before, 0.5, 1)});
  }
  return parts;
}

bool is_untangled(const CellMap& map) {
  constexpr double h = 1e-4;
  int positive = 0;
  int negative = 0;
  for (const double s : {0.01, 0.25, 0.5, 0.75, 0.99}) {
    for (const double t : {0.01, 0.25, 0.5, 0.75, 0.99}) {
      const Point first = map(s + h, t) - map(s - h, t);
      const Point second = map(s, t + h) - map(s, t - h);
      ++(first.x() * second.y() > first.y() * second.x() ? positive : negative);
    }
  }
  return positive == 0 || negative == 0;
}

}  // namespace intima
