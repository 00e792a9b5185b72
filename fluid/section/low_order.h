#pragma once

#include "intima/fem/space.h"

namespace intima {

/// Bilinear elements between neighbouring nodes, integrated at their corners. These have few
/// entries and the right signs for algebraic multigrid, whatever the degree.
struct LowOrderOperators {
  SparseMatrix laplacian;
  Vector mass;
};
LowOrderOperators low_order_operators(const NodeSet<2>& nodes, bool axisymmetric);

}  // namespace intima
