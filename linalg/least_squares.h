#pragma once

#include "intima/core/numerics/algebra.h"

namespace intima {

/// The x that brings  matrix * x  nearest to the target, by QR with pivots. Call this in place of
/// Eigen's, which takes seconds to compile in each folder that uses it.
Vector least_squares(const Matrix& matrix, const Vector& target);

/// For a sequence of vectors, from the products of its latest backward differences of orders 1 to
/// m: the weights of the first m - 1 that would have predicted the last step's change best. Unlike
/// a polynomial, such a recurrence also follows oscillations that the steps barely resolve.
Vector recurrence_weights(const Matrix& products);

}  // namespace intima
