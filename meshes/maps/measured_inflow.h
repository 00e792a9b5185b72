#pragma once

#include "intima/core/ends/end_settings.h"
#include "intima/meshes/surface.h"

namespace intima {

/// If the inlet's file holds velocities, gives the inlet those and their flow, and returns true.
bool read_measured_inflow(const Settings& settings, const Surface& cap, double horizon,
                          InletSettings& inlet);

}  // namespace intima
