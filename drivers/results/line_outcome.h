#pragma once

#include "intima/core/numerics/curve.h"
#include "intima/drivers/simulation.h"

namespace intima {

/// The displacement, as `compare` measures it.
Outcome line_outcome(const Curve& curve, const Vector& displacement);

}  // namespace intima
