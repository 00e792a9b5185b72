#pragma once

#include "intima/drivers/simulation.h"

namespace intima {

// For a wall whose fluid is a partner's: these take out all that only a fluid can tell.
void leave_out_flow(std::vector<Table>& tables);
void leave_out_flow(Json& summary);

}  // namespace intima
