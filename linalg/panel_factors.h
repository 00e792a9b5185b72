#pragma once

#include <Eigen/SparseLU>

#include <memory>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// A copy of Eigen's LU factors that solves about twice as fast. Eigen keeps U entry by
/// entry, and calls a general routine for each of thousands of tiny blocks of L. Here neighbouring
/// columns of L, and the same rows of U, share one list of indices, and lie in the order of their
/// use.
class PanelFactors {
 public:
  using Lu = Eigen::SparseLU<Eigen::SparseMatrix<double>, Eigen::NaturalOrdering<int>>;

  PanelFactors() = default;
  explicit PanelFactors(const Lu& lu);
  /// Null if the matrix is singular.
  static std::shared_ptr<const PanelFactors> of(const SparseMatrix& matrix);

  Vector solve(const Vector& right_side) const;

 private:
  /// L, or the transpose of U, as panels of a few columns: for each, the square on the diagonal,
  /// and then the other rows in fours.
  struct Triangle {
    struct Panel {
      int first = 0;
      int width = 0;
      int fours = 0;
    };

    /// Takes `width` columns of a dense block from column `from` on, with its row numbers.
    void add(const Matrix& block, const std::vector<int>& numbers, Index from, Index width);

    std::vector<Panel> panels;
    std::vector<int> rows;
    std::vector<double> values;
  };

  Eigen::PermutationMatrix<Eigen::Dynamic> rows_;
  Eigen::PermutationMatrix<Eigen::Dynamic> columns_;
  Triangle lower_;
  Triangle upper_;
};

}  // namespace intima
