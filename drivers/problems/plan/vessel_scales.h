#pragma once

#include <string>
#include <vector>

#include "intima/drivers/problems/plan/vessel_model.h"

namespace intima {

/// The lengths that the mesh has to resolve.
FlowScales flow_scales(const VesselModel& model, const VesselScales& scales);

/// Signs of a wrong unit or a wrong sign in the inlet's signal.
std::vector<std::string> plausibility_warnings(const VesselModel& model, const VesselScales& scales,
                                               const Settings& settings);

}  // namespace intima
