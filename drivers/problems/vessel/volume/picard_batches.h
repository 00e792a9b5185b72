#pragma once

#include "intima/drivers/problems/coupled/steps.h"
#include "intima/fluid/volume/volume_fluid.h"
#include "intima/structure/membrane.h"

namespace intima {

/// The steps of a steady run in 3D: up to `most` batches of Picard's iterations. A rigid `wall` is
/// null.
std::unique_ptr<Steps> make_picard_batches(VolumeFluid& fluid, Membrane* wall, int most,
                                           std::function<bool()> should_stop);

}  // namespace intima
