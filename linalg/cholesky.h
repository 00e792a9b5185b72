#pragma once

#include <memory>

#include "intima/core/numerics/algebra.h"

namespace intima {

class WholeFactors;

/// The factors of a sparse, symmetric, positive definite matrix. Copies share them.
class Cholesky {
 public:
  Cholesky() = default;
  explicit Cholesky(const SparseMatrix& matrix);
  /// With several components a node, the matrix is taken to be large: the ranks share the work,
  /// so all must make the same calls.
  Cholesky(const SparseMatrix& matrix, int components);

  Vector solve(const Vector& right_side) const;

 private:
  struct Factors;
  std::shared_ptr<const Factors> factors_;
  std::shared_ptr<const WholeFactors> shared_;
};

bool is_positive_definite(const SparseMatrix& symmetric);
/// Of a small, positive definite matrix.
Matrix symmetric_inverse(const Matrix& matrix);

}  // namespace intima
