#include "intima/fluid/section/wall_shear.h"

#include <unsupported/Eigen/Splines>

#include "intima/linalg/panel_factors.h"

namespace intima {
namespace {

using Spline = Eigen::Spline<double, 1>;

/// The breaks at which the wall ends, or turns by more than 25 degrees.
std::vector<int> corners_of(const Curve& wall) {
  const std::vector<double>& breaks = wall.breaks();
  std::vector<int> corners = {0};
  for (int i = 1; i < wall.cells(); ++i) {
    const Point before = wall.at(std::lerp(breaks[i], breaks[i - 1], 1e-6)).tangent;
    if (before.dot(wall.at(breaks[i]).tangent) < 0.9) corners.push_back(i);
  }
  corners.push_back(wall.cells());
  return corners;
}

/// The B-splines between two breaks, at every node of the wall.
SparseMatrix splines_between(const Curve& wall, const std::vector<double>& parameters, int first,
                             int last) {
  const int cells = last - first;
  // There must be no more splines than forces to fit them to.
  const int degree = wall.degree() - std::max(3 - cells, 0);
  std::vector<double> list;
  for (int i = first; i <= last; ++i)
    list.insert(list.end(), i == first || i == last ? degree + 1 : std::max(degree - 2, 1),
                wall.breaks()[i]);
  const Spline::KnotVectorType knots = to_vector(list);
  Triplets entries;
  for (int node = first * wall.degree(); node <= last * wall.degree(); ++node) {
    const Index span = Spline::Span(parameters[node], degree, knots);
    const auto values = Spline::BasisFunctions(parameters[node], degree, knots);
    for (int i = 0; i <= degree; ++i) entries.emplace_back(node, span - degree + i, values[i]);
  }
  return sparse_matrix(wall.size(), knots.size() - degree - 1, entries);
}

}  // namespace

WallShear::WallShear(const Boundaries& boundaries) : mass_(boundaries.wall.curve().mass_matrix()) {
  const Curve& wall = boundaries.wall.curve();
  Triplets entries;
  for (const auto& sample : wall.quadrature()) {
    for (int i = 0, node = sample.first_node; i <= wall.degree(); ++i, ++node) {
      const double slant = -sample.tangent.dot(boundaries.wall_directions[node]);
      for (int j = 0; j <= wall.degree(); ++j)
        entries.emplace_back(node, sample.first_node + j,
                             sample.measure * slant * sample.values[i] * sample.values[j]);
    }
  }
  pressure_forces_ = sparse_matrix(wall.size(), wall.size(), entries);

  const std::vector<int> corners = corners_of(wall);
  const std::vector<double> parameters = wall.parameters();
  Triplets values;
  Triplets tests;
  Triplets forces;
  int count = 0;
  for (std::size_t piece = 1; piece < corners.size(); ++piece) {
    const SparseMatrix splines =
        splines_between(wall, parameters, corners[piece - 1], corners[piece]);
    const SparseMatrix own_forces = mass_ * splines;
    const int first = corners[piece - 1] * wall.degree();
    const int last = corners[piece] * wall.degree();
    for (int node = first; node <= last; ++node) {
      const bool inner = node > first && node < last;
      const double share = inner || node == 0 || node == wall.size() - 1 ? 1 : 0.5;
      for (SparseMatrix::InnerIterator entry(splines, node); entry; ++entry) {
        values.emplace_back(node, count + entry.index(), share * entry.value());
        if (inner) tests.emplace_back(count + entry.index(), node, entry.value());
      }
      for (SparseMatrix::InnerIterator entry(own_forces, node); entry && inner; ++entry)
        forces.emplace_back(node, count + entry.index(), entry.value());
    }
    count += static_cast<int>(splines.cols());
  }
  splines_ = sparse_matrix(wall.size(), count, values);
  tests_ = sparse_matrix(count, wall.size(), tests);
  factors_ = PanelFactors::of(tests_ * sparse_matrix(wall.size(), count, forces));
  if (!factors_) throw std::runtime_error("the wall's mesh has a cell of no length");
}

Vector WallShear::fit(const Vector& forces) const {
  return splines_ * factors_->solve(tests_ * forces);
}

Vector WallShear::from_forces(const Vector& forces, const Vector& pressure) const {
  return fit(forces - pressure_forces_ * pressure);
}

}  // namespace intima
