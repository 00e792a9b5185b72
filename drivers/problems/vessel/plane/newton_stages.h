#pragma once

#include "intima/drivers/problems/coupled/steps.h"
#include "intima/fluid/section/fluid.h"
#include "intima/structure/wall.h"

namespace intima {

/// The steps of a steady run in 2D: up to `most` stages of continuation in the Reynolds number.
/// `coupled` holds the coupler, which finds the shape of a moving domain.
std::unique_ptr<Steps> make_newton_stages(std::unique_ptr<Steps> coupled, Coupler& coupler,
                                          Fluid& fluid, Wall& wall, int most);

}  // namespace intima
