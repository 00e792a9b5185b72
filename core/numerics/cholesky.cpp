#include "intima/core/cholesky.h"

#include <Eigen/SparseCholesky>

#include <stdexcept>

namespace intima {

struct Cholesky::Factors {
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> ldlt;
};

Cholesky::Cholesky(const SparseMatrix& matrix) {
  auto factors = std::make_shared<Factors>();
  factors->ldlt.compute(matrix);
  if (factors->ldlt.info() != Eigen::Success)
    throw std::runtime_error("a matrix that should be positive definite is singular");
  factors_ = std::move(factors);
}

Vector Cholesky::solve(const Vector& right_side) const {
  return factors_->ldlt.solve(right_side);
}

}  // namespace intima
