#pragma once

#include "intima/drivers/report/run_report.h"

namespace intima {

/// The movie of a scene on triangles, as surface.js draws it. A motion that is too small to see is
/// magnified.
Json motion_view(const RunRecord& record);

}  // namespace intima
