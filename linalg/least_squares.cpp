#include "intima/linalg/least_squares.h"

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
  // Those are found by subtraction, so below its round-off they have no size to scale by.
  const Vector scale =
      (earlier.diagonal().array().abs() + 1e-14 * products.diagonal().head(n).array() + 1e-300)
          .rsqrt();
  const Vector weights = scale.cwiseProduct(least_squares(
      scale.asDiagonal() * earlier * scale.asDiagonal() + 1e-12 * Matrix::Identity(n, n),
      scale.cwiseProduct(mixed.col(0))));
  // What explains a sudden change by a smooth past would make the next one huge.
  const double change = weights.dot(products.topLeftCorner(n, n) * weights);
  return change <= 100 * (products(0, 0) + products(1, 1)) ? weights : Vector::Unit(n, 0);
}

}  // namespace intima
