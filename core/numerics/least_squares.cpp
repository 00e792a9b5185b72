#include "intima/core/numerics/least_squares.h"

#include <Eigen/QR>

namespace intima {

Vector least_squares(const Matrix& matrix, const Vector& target) {
  return matrix.colPivHouseholderQr().solve(target);
}

Vector recurrence_weights(const Matrix& products) {
  const Index n = products.rows() - 1;
  // A difference of the step before is the latest one less that of the next order.
  const Matrix mixed = products.topRows(n) - products.bottomRows(n);
  const Matrix earlier = mixed.leftCols(n) - mixed.rightCols(n);
  const Vector scale = (earlier.diagonal().array().abs() + 1e-300).rsqrt();
  return scale.cwiseProduct(least_squares(
      scale.asDiagonal() * earlier * scale.asDiagonal() + 1e-12 * Matrix::Identity(n, n),
      scale.cwiseProduct(mixed.col(0))));
}

}  // namespace intima
