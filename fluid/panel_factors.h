#pragma once

#include <Eigen/SparseLU>

#include "intima/core/algebra.h"

namespace intima {

/// A copy of Eigen's LU factors that solves about three times as fast. Eigen keeps U entry by
/// entry, and calls a general routine for each of thousands of tiny blocks of L. Here neighbouring
/// columns of L, and the same rows of U, share one list of indices, and lie in the order of their
/// use.
class PanelFactors {
 public:
  using Lu = Eigen::SparseLU<Eigen::SparseMatrix<double>, Eigen::NaturalOrdering<int>>;

  PanelFactors() = default;
  explicit PanelFactors(const Lu& lu);

  Vector solve(const Vector& right_side) const;

 private:
  struct Panel {
    int first = 0;
    int width = 0;
    int others = 0;  ///< The number of unknowns after the panel that it is coupled to.
  };
  struct Triangle {
    std::vector<Panel> panels;
    std::vector<int> others;
    std::vector<double> values;
  };

  void copy_lower(const Lu& lu);
  void copy_upper(const Lu& lu);

  Eigen::PermutationMatrix<Eigen::Dynamic> rows_;
  Eigen::PermutationMatrix<Eigen::Dynamic> columns_;
  Triangle lower_;
  Triangle upper_;
};

}  // namespace intima
