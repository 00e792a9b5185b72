#pragma once

#include "intima/drivers/periodicity.h"
#include "intima/drivers/problems/plan/vessel_plan.h"

namespace intima {

/// Those of the plan, and of the wall's and the mesh's motion.
std::vector<std::string> motion_warnings(const VesselPlan& plan, const Recorder& recorder);
/// For a finished run through time. Empty if the statistics are clear of the start-up.
std::string start_up_warning(const VesselPlan& plan, const Recorder& recorder,
                             const Periodicity& cycles);

}  // namespace intima
