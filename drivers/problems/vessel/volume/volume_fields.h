#pragma once

#include "intima/drivers/problems/vessel/volume/volume_monitor.h"

namespace intima {

/// The velocity and the pressure on this rank's cells.
Field fluid_field(const VolumeCase& description, const VolumeVessel& vessel);
/// The wall's latest displacement, velocity, pressure and shear stress.
Field wall_field(const VolumeCase& description, const VolumeVessel& vessel,
                 const VolumeMonitor& monitor);
/// Each column of a table with a row for each node of the wall.
Field wall_map(const Surface& wall, const Table& table);

/// The wall's displacement, or a rigid wall's shear stress, as means over bands across the vessel.
/// They are by x in a built-in shape, and else by the distance from the first inlet.
Outcome wall_outcome(const VolumeCase& description, const VolumeMonitor& monitor, bool along_x);

}  // namespace intima
