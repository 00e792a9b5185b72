#include "intima/fluid/section/thinning.h"

#include <numbers>

namespace intima {

Thinning::Thinning(const Space<2>& space, const Rheology& rheology)
    : rheology_(rheology), measures_(space.weights.reshaped()) {
  using std::numbers::sqrt2;
  const NodeSet<2>& nodes = space.nodes;
  const auto& inverse = space.inverse_jacobian;
  Triplets entries;
  for (int cell = 0, row = 0; cell < space.n_cells(); ++cell) {
    for (Index q = 0; q < nodes.values.rows(); ++q, row += 4) {
      for (Index i = 0; i < nodes.values.cols(); ++i) {
        const auto slope = [&](int j) {
          return inverse[0][j](q, cell) * nodes.slopes[0](q, i) +
                 inverse[1][j](q, cell) * nodes.slopes[1](q, i);
        };
        const int u = nodes.of_cell(i, cell);
        const int v = u + nodes.size();
        entries.insert(entries.end(),
                       {{row, u, sqrt2 * slope(0)},
                        {row + 1, v, sqrt2 * slope(1)},
                        {row + 2, v, sqrt2 * space.inverse_radius(q, cell) * nodes.values(q, i)},
                        {row + 3, u, slope(1)},
                        {row + 3, v, slope(0)}});
      }
    }
  }
  strains_ = sparse_matrix(4 * measures_.size(), space.size(), entries);
}

Eigen::Matrix4Xd Thinning::strains(const Vector& solution) const {
  return Vector(strains_ * solution.head(strains_.cols())).reshaped(4, measures_.size());
}

Vector Thinning::weights(const Vector& flow) const {
  const Vector rates = strains(flow).colwise().norm();
  return measures_.cwiseProduct(
      rates.unaryExpr([&](double rate) { return rheology_.excess(rate); }));
}

Vector Thinning::force(const Vector& weights, const Vector& solution) const {
  const Eigen::Matrix4Xd stresses = strains(solution) * weights.asDiagonal();
  return -(strains_.transpose() * Vector::Map(stresses.data(), stresses.size()));
}

SparseMatrix Thinning::tangent(const Vector& flow) const {
  const Eigen::Matrix4Xd found = strains(flow);
  Triplets entries;
  for (Index point = 0; point < found.cols(); ++point) {
    const double rate = found.col(point).norm();
    const Eigen::Vector4d way = found.col(point).normalized();
    for (int i = 0; i < 4; ++i)
      for (int j = 0; j < 4; ++j)
        entries.emplace_back(4 * point + i, 4 * point + j,
                             measures_[point] * ((i == j ? rheology_.excess(rate) : 0) +
                                                 rheology_.slope(rate) * way[i] * way[j]));
  }
  const SparseMatrix stresses = sparse_matrix(found.size(), found.size(), entries) * strains_;
  return SparseMatrix(strains_.transpose()) * stresses;
}

}  // namespace intima
