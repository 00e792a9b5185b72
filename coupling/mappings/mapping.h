#pragma once

#include "intima/core/numerics/curve.h"

namespace intima {

// Each matrix takes values on the nodes of `from` to the nodes of `to`. Loads go back by its
// transpose, so that both sides see the same work.

/// Conserves the integral, and is exact where `to` can represent the function.
SparseMatrix l2_projection(const Curve& from, const Curve& to);

/// A weighted parabola through the nearest nodes. It reproduces quadratics.
SparseMatrix moving_least_squares(const Curve& from, const Curve& to);

}  // namespace intima
