#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>

#include "intima/linalg/linear_solver.h"
#include "intima/linalg/panel_factors.h"
#include "intima/linalg/rough_factors.h"

namespace intima {
namespace {

using ColumnMatrix = Eigen::SparseMatrix<double>;
using Permutation = Eigen::PermutationMatrix<Eigen::Dynamic>;

/// A pressure has no diagonal entry until velocities next to it are eliminated. This takes the
/// minimum degree order, and holds each pressure back until the given share of its coupling to the
/// velocities is behind it. A share of 1 guarantees nonzero pivots, at the price of more fill.
Permutation saddle_point_order(const ColumnMatrix& matrix, int n_velocities, double share) {
  const int size = static_cast<int>(matrix.rows());
  Permutation by_degree;
  // Eigen's ordering takes a row without a diagonal entry for a dense one.
  const ColumnMatrix pattern = matrix + ColumnMatrix(diagonal_matrix(Vector::Ones(size)));
  Eigen::AMDOrdering<int>()(pattern, by_degree);

  Vector lacking = Vector::Zero(size);
  for (int p = n_velocities; p < size; ++p)
    lacking[p] = (share - 1e-13) * matrix.col(p).squaredNorm();
  std::vector<bool> waiting(size, false);
  Permutation position(size);
  int next = 0;
  const auto release = [&](int p) {
    if (!waiting[p] || lacking[p] > 0) return;
    waiting[p] = false;
    position.indices()[p] = next++;
  };
  for (const int unknown : by_degree.indices()) {
    if (unknown >= n_velocities) {
      waiting[unknown] = true;
      release(unknown);
      continue;
    }
    position.indices()[unknown] = next++;
    for (ColumnMatrix::InnerIterator entry(matrix, unknown); entry; ++entry) {
      lacking[entry.index()] -= entry.value() * entry.value();
      release(entry.index());
    }
  }
  lacking.setZero();
  for (int p = n_velocities; p < size; ++p) release(p);
  return position;
}

using Ldlt = Eigen::SimplicialLDLT<ColumnMatrix, Eigen::Upper, Eigen::NaturalOrdering<int>>;

template <typename Factors>
class OrderedSolver : public LinearSolver {
 public:
  /// Tells whether the factors can be trusted.
  bool factor(const LinearSystem& system, double share) {
    scale_ = equilibration(system, [](Vector&) {});
    ColumnMatrix scaled = scale_.asDiagonal() * system.matrix * scale_.asDiagonal();
    position_ = saddle_point_order(scaled, system.n_velocities, share);
    if constexpr (std::is_same_v<Factors, PanelFactors>) {
      // Rows are exchanged only where a pivot is tiny, so that the order keeps the fill low.
      PanelFactors::Lu lu;
      lu.isSymmetric(true);
      lu.setPivotThreshold(1e-4);
      scaled = ColumnMatrix(position_ * scaled * position_.transpose());
      lu.compute(scaled);
      if (lu.info() != Eigen::Success) return false;
      factors_ = PanelFactors(lu);
      return true;
    } else {
      ColumnMatrix ordered(scaled.rows(), scaled.cols());
      ordered.selfadjointView<Eigen::Upper>() =
          scaled.selfadjointView<Eigen::Lower>().twistedBy(position_);
      scaled = {};
      Ldlt ldlt;
      Ldlt& exact = [&]() -> Ldlt& {
        if constexpr (std::is_same_v<Factors, Ldlt>) return factors_;
        return ldlt;
      }();
      exact.compute(ordered);
      if (exact.info() != Eigen::Success) return false;
      if constexpr (std::is_same_v<Factors, RoughFactors>)
        factors_ = RoughFactors(exact.matrixL().nestedExpression(), exact.vectorD());
      // Every pivot must have its expected sign, and be clear of round-off.
      Vector pivots = position_.transpose() * exact.vectorD();
      pivots.tail(pivots.size() - system.n_velocities) *= -1;
      return pivots.minCoeff() > 1e-11 && pivots.maxCoeff() < 1e9;
    }
  }

  Vector solve(const Vector& right_side, double& /*iterations*/) const override {
    const Vector ordered = factors_.solve(position_ * scale_.cwiseProduct(right_side));
    return scale_.cwiseProduct(position_.transpose() * ordered);
  }

 private:
  Vector scale_;
  Permutation position_;
  Factors factors_;
};

template <typename Factors>
std::unique_ptr<LinearSolver> try_factors(const LinearSystem& system) {
  auto solver = std::make_unique<OrderedSolver<Factors>>();
  for (const double share : {0.6, 1.0})
    if (solver->factor(system, share)) return solver;
  return nullptr;
}

}  // namespace

std::unique_ptr<LinearSolver> make_serial_solver(const LinearSystem& system) {
  if (!system.symmetric) return try_factors<PanelFactors>(system);
  return system.rough ? try_factors<RoughFactors>(system) : try_factors<Ldlt>(system);
}

}  // namespace intima
