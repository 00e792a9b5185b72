#pragma once

#include <memory>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// The factors of a sparse, symmetric, positive definite matrix. Copies share them.
class Cholesky {
 public:
  Cholesky() = default;
  explicit Cholesky(const SparseMatrix& matrix);

  Vector solve(const Vector& right_side) const;

 private:
  struct Factors;
  std::shared_ptr<const Factors> factors_;
};

bool is_positive_definite(const SparseMatrix& symmetric);
/// Of a small, positive definite matrix.
Matrix symmetric_inverse(const Matrix& matrix);

}  // namespace intima
