#include "intima/core/space.h"

#include <limits>
#include <map>

namespace intima {

Matrix derivatives(const Space& space, int cell, int j) {
  return space.inverse_jacobian[0][j].col(cell).asDiagonal() * space.velocity.slopes[0] +
         space.inverse_jacobian[1][j].col(cell).asDiagonal() * space.velocity.slopes[1];
}

std::vector<int> find_nodes(const Curve& curve, const NodeSet& set) {
  const std::vector<Point>& wanted = curve.points();
  const std::vector<Point>& points = set.points;
  double gap = std::numeric_limits<double>::infinity();
  for (std::size_t i = 1; i < wanted.size(); ++i)
    gap = std::min(gap, (wanted[i] - wanted[i - 1]).norm());
  const double slack = 1e-12 * (wanted.front().norm() + wanted.back().norm()) + 1e-8 * gap;
  const Point slant(0.8, 0.6);
  std::multimap<double, int> sorted;
  for (int i = 0; i < std::ssize(wanted); ++i) sorted.emplace(slant.dot(wanted[i]), i);
  std::vector<int> nodes(wanted.size(), -1);
  for (int node = 0; node < std::ssize(points); ++node) {
    const double key = slant.dot(points[node]);
    for (auto i = sorted.lower_bound(key - slack); i != sorted.end() && i->first < key + slack; ++i)
      if ((wanted[i->second] - points[node]).norm() < slack) nodes[i->second] = node;
  }
  return nodes;
}

void keep_field(const Space& space, State& state, const std::string& name, Vector& field) {
  const auto& nodes = space.velocity.of_cell;
  Eigen::MatrixXi entries(2 * nodes.rows() + space.pressure.of_cell.rows(), space.n_cells());
  entries << nodes, nodes.array() + space.velocity.size(),
      space.pressure.of_cell.array() + space.velocity_size();
  Matrix records = entries.unaryExpr([&](int entry) { return field[entry]; });
  state.keep_by_cell(name, space.cells, records);
  for (Index k = 0; k < entries.size(); ++k) field[entries(k)] = records(k);
}

}  // namespace intima
