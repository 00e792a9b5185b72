#pragma once

#include "intima/core/numerics/curve.h"
#include "intima/drivers/simulation.h"

namespace intima {

/// The field "wall", from a table with a row for each node of the curve and the columns x,
/// displacement, velocity and any others. The two after x become vectors along the normal.
Field line_field(const Curve& curve, const Table& table);

/// Gives a field the table's name, and its columns as values at the points.
void add_quantities(const Table& table, Field& field);

/// The displacement, as `compare` measures it.
Outcome line_outcome(const Curve& curve, const Vector& displacement);

}  // namespace intima
