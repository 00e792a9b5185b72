#pragma once

#include "intima/drivers/simulation.h"

namespace intima {

/// A vessel in three dimensions, steady or through time.
std::unique_ptr<Simulation> make_volume_vessel(const Settings& settings, const Context& context);

}  // namespace intima
