#pragma once

#include "intima/fluid/section/trace.h"
#include "intima/fluid/taylor_hood/constrained_system.h"

namespace intima {

/// For the Krylov solver of a vessel in 2D. `rest` is the space as the boundaries' curves know it.
ConstrainedSystem::Approximations vessel_approximations(
    const ConstrainedSystem::Definition<2>& definition, const Boundaries& boundaries,
    const Space<2>& rest);

}  // namespace intima
