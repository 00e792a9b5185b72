#pragma once

#include "intima/drivers/problem.h"

namespace intima {

std::unique_ptr<Simulation> make_network(const Settings& settings, const Context& context);
/// A vessel case with geometry.dimension = 1.
std::unique_ptr<Simulation> make_line_vessel(const Settings& settings, const Context& context);

/// What the report of either has in place of a wall.
void draw_network(Report& report);

}  // namespace intima
