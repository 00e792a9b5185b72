#pragma once

#include "intima/drivers/problem.h"

namespace intima {

/// Every scheme and every relaxation, for `compare`.
std::vector<Assignments> coupling_line_up(const Settings& settings, bool with_projection);

}  // namespace intima
