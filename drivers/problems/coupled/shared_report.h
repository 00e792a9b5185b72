#pragma once

#include "intima/drivers/problem.h"
#include "intima/drivers/report/report.h"

namespace intima {

// What the reports of vessels and networks share.

/// False if the fluid was another solver's.
bool has_flow(const Json& summary);
void add_vessel_facts(const Json& summary, Facts& facts);
/// The iterations, the tuned outlets and the statistics at the sections, which end the report.
void draw_closing_parts(Report& report);

}  // namespace intima
