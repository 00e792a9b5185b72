#pragma once

#include "intima/core/numerics/algebra.h"

namespace intima {

/// A copy of L D L^T that serves as a preconditioner: L is rounded to single precision, and kept in
/// panels of columns with one list of rows. It solves several times faster than Eigen's own.
class RoughFactors {
 public:
  RoughFactors() = default;
  /// `lower` is without its diagonal of ones.
  RoughFactors(const Eigen::SparseMatrix<double>& lower, const Vector& diagonal);

  Vector solve(Vector right_side) const;

  /// Its values are the triangle on the diagonal, and then the other rows in fours.
  struct Panel {
    int first = 0;
    int width = 0;
    int fours = 0;
  };

 private:
  std::vector<Panel> panels_;
  std::vector<int> rows_;
  std::vector<float> values_;
  Vector inverse_diagonal_;
};

}  // namespace intima
