#pragma once

#include <memory>

#include "intima/core/algebra.h"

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

}  // namespace intima
