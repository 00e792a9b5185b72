#include "intima/core/numerics/least_squares.h"

#include <Eigen/QR>

namespace intima {

Vector least_squares(const Matrix& matrix, const Vector& target) {
  return matrix.colPivHouseholderQr().solve(target);
}

}  // namespace intima
