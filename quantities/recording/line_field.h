#pragma once

#include "intima/core/field.h"
#include "intima/core/numerics/curve.h"

namespace intima {

/// A field on the cells of a curve, without quantities.
Field line_field(const std::string& name, const Curve& curve);
/// From a column for each node of the curve to one for each point of that field.
Matrix on_line_field(const Field& field, const Matrix& on_nodes);

}  // namespace intima
