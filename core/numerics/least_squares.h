#pragma once

#include "intima/core/numerics/algebra.h"

namespace intima {

/// The x that brings  matrix * x  nearest to the target, by QR with pivots. Call this in place of
/// Eigen's, which takes seconds to compile in each folder that uses it.
Vector least_squares(const Matrix& matrix, const Vector& target);

}  // namespace intima
