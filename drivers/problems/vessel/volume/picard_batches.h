#pragma once

#include "intima/drivers/problems/coupled/steps.h"
#include "intima/fluid/volume/vessel_flow.h"
#include "intima/structure/membrane.h"

namespace intima {

/// The steps of a steady run in 3D: up to `most` batches of Picard's iterations. A rigid `wall` is
/// null.
std::unique_ptr<Steps> make_picard_batches(VesselFlow& fluid, Membrane* wall, int most,
                                           std::function<bool()> should_stop);

}  // namespace intima
