#pragma once

#include "intima/core/error.h"
#include "intima/reduced/network/network_grid.h"

namespace intima {

/// Why a network's step has no solution.
enum class Trouble { collapses, bursts, chokes, does_not_converge };

/// Names the vessel or the node at a point of the grid, and the fix.
SimulationFailure network_failure(Trouble trouble, const NetworkModel& model,
                                  const NetworkGrid& grid, Index point);

}  // namespace intima
