#pragma once

#include "intima/meshes/volumes/cross_section.h"
#include "intima/structure/membrane.h"
#include "intima/structure/wall_settings.h"

// The string that stands for a solid or a membrane in the estimates of a run.
namespace intima {

/// Sets the thickness and the material at each x to the sum and the means over the wall's layers.
void average_layers(const SolidMesh& mesh, WallSettings& wall);

/// Pressure per displacement at an x and a radius: in a tube Lame's, and in a channel that of a
/// clamped beam at its middle.
std::function<double(double, double)> solid_stiffness(const WallSettings& wall,
                                                      const WallPlace& place);

/// The string that gives a tube of this radius the mean speed of the membrane's pulse wave.
WallSettings equivalent_string(const MembraneSettings& membrane, const Surface& surface,
                               const Profile& radius);
/// The mean, round a section, of the pulse wave's speed in a tube of its radius.
double wave_speed_at(const MembraneSettings& membrane, const Surface& wall,
                     const CrossSection& section, double fluid_density);
/// The volume that the membrane takes in per pressure, as if each triangle were part of a long
/// tube.
double estimated_compliance(const MembraneSettings& membrane, const Surface& wall);

}  // namespace intima
