#pragma once

#include "intima/structure/wall_settings.h"

// The string that stands for a solid in the estimates of a run.
namespace intima {

/// Sets the thickness and the material at each x to the sum and the means over the wall's layers.
void average_layers(const SolidMesh& mesh, WallSettings& wall);

/// Pressure per displacement at an x and a radius: in a tube Lame's, and in a channel that of a
/// clamped beam at its middle.
std::function<double(double, double)> solid_stiffness(const WallSettings& wall,
                                                      const WallPlace& place);

}  // namespace intima
