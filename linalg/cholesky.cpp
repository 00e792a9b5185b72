#include "intima/linalg/cholesky.h"

#include <Eigen/SparseCholesky>

#include <stdexcept>

#include "intima/linalg/frontal/whole_factors.h"

namespace intima {

using SparseLdlt = Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>;

struct Cholesky::Factors {
  SparseLdlt ldlt;
};

Cholesky::Cholesky(const SparseMatrix& matrix) {
  auto factors = std::make_shared<Factors>();
  factors->ldlt.compute(matrix);
  if (factors->ldlt.info() != Eigen::Success)
    throw std::runtime_error("a matrix that should be positive definite is singular");
  factors_ = std::move(factors);
}

Cholesky::Cholesky(const SparseMatrix& matrix, int components) {
  if (components == 1)
    *this = Cholesky(matrix);
  else
    shared_ = std::make_shared<WholeFactors>(matrix, components, FrontalFactors::Precision::full);
}

Vector Cholesky::solve(const Vector& right_side) const {
  if (shared_) return shared_->solve(right_side);
  return factors_->ldlt.solve(right_side);
}

bool is_positive_definite(const SparseMatrix& symmetric) {
  SparseLdlt ldlt;
  ldlt.compute(symmetric);
  return ldlt.info() == Eigen::Success && (ldlt.vectorD().array() > 0).all();
}

Matrix symmetric_inverse(const Matrix& matrix) {
  const Cholesky factors(matrix.sparseView());
  Matrix inverse(matrix.rows(), matrix.rows());
  for (Index j = 0; j < matrix.rows(); ++j)
    inverse.col(j) = factors.solve(Vector::Unit(matrix.rows(), j));
  return inverse;
}

}  // namespace intima
