#pragma once

#include "intima/core/settings/settings.h"
#include "intima/drivers/simulation.h"

namespace intima {

std::unique_ptr<Simulation> make_fsi_simulation(const Settings& settings, const Context& context);

}  // namespace intima
