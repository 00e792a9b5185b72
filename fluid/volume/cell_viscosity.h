#pragma once

#include "intima/fluid/rheology.h"
#include "intima/fluid/volume/flow_system.h"

namespace intima {

/// Gives each cell of the system its viscosity in this flow. The system holds div(mu grad u), and
/// the force per mass at each node that this returns is the rest of the stress's divergence.
NodeValues thin_by_shear(const Rheology& rheology, const NodeValues& velocity, FlowSystem& system);

}  // namespace intima
