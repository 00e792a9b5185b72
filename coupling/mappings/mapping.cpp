#include "intima/coupling/mappings/mapping.h"

#include <algorithm>
#include <cmath>

#include "intima/linalg/cholesky.h"
#include "intima/linalg/least_squares.h"

namespace intima {
namespace {

bool same_nodes(const Curve& a, const Curve& b) {
  if (a.degree() != b.degree() || a.cells() != b.cells()) return false;
  return (to_vector(a.breaks()) - to_vector(b.breaks())).lpNorm<Eigen::Infinity>() <=
         1e-12 * (a.breaks().back() - a.breaks().front());
}

}  // namespace

SparseMatrix l2_projection(const Curve& from, const Curve& to) {
  if (same_nodes(from, to)) return diagonal_matrix(Vector::Ones(to.size()));
  // Both bases are polynomials between the breaks of the two meshes together.
  std::vector<double> breaks = from.breaks();
  breaks.insert(breaks.end(), to.breaks().begin(), to.breaks().end());
  std::sort(breaks.begin(), breaks.end());
  const Quadrature rule = gauss_quadrature(std::max(from.degree(), to.degree()) + 2);
  std::vector<double> points;
  std::vector<double> weights;
  for (std::size_t piece = 0; piece + 1 < breaks.size(); ++piece) {
    const double width = breaks[piece + 1] - breaks[piece];
    for (Index q = 0; q < rule.points.size() && width > 0; ++q) {
      points.push_back(breaks[piece] + rule.points[q] * width);
      weights.push_back(rule.weights[q] * width * to.at(points.back()).measure);
    }
  }
  const SparseMatrix target = to.interpolation(points);
  const SparseMatrix weighted = diagonal_matrix(to_vector(weights)) * target;
  const Cholesky mass(SparseMatrix(target.transpose()) * weighted);
  const SparseMatrix mixed = SparseMatrix(from.interpolation(points).transpose()) * weighted;
  Triplets entries;
  for (int j = 0; j < from.size(); ++j) {
    const Vector column = mass.solve(mixed.row(j).transpose());
    for (int i = 0; i < to.size(); ++i)
      if (std::abs(column[i]) > 1e-13) entries.emplace_back(i, j, column[i]);
  }
  return sparse_matrix(to.size(), from.size(), entries);
}

SparseMatrix moving_least_squares(const Curve& from, const Curve& to) {
  if (same_nodes(from, to)) return diagonal_matrix(Vector::Ones(to.size()));
  const std::vector<double> sources = from.parameters();
  // Weighting each node by its area makes the transpose spread a uniform load uniformly.
  const Vector areas = from.areas();
  const int count = std::min(2 * from.degree() + 3, from.size());
  const int terms = std::min(std::max(from.degree() + 1, 3), count);
  Triplets entries;
  int row = 0;
  int first = 0;
  for (const double at : to.parameters()) {
    while (first + count < from.size() && sources[first + count] - at < at - sources[first])
      ++first;
    const double support = 1.2 * std::max(at - sources[first], sources[first + count - 1] - at);
    Matrix design(count, terms);
    Vector root_weight(count);
    for (int i = 0; i < count; ++i) {
      const double offset = (sources[first + i] - at) / support;
      const double r = std::abs(offset);
      root_weight[i] =
          std::sqrt(std::pow(1 - r, 4) * (1 + 4 * r) * areas[first + i]);  // Wendland's.
      for (int k = 0; k < terms; ++k) design(i, k) = root_weight[i] * std::pow(offset, k);
    }
    for (int i = 0; i < count; ++i)
      entries.emplace_back(row, first + i,
                           root_weight[i] * least_squares(design, Vector::Unit(count, i))[0]);
    ++row;
  }
  return sparse_matrix(to.size(), from.size(), entries);
}

}  // namespace intima
