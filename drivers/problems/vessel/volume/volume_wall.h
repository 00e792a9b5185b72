#pragma once

#include "intima/drivers/problems/vessel/volume/face_roles.h"
#include "intima/drivers/problems/vessel/volume/volume_case.h"

namespace intima {

/// Gives the case its wall's surface and radii. It must have its caps.
void lay_volume_wall(const Settings& settings, const VolumeMesh& mesh, const FaceRoles& roles,
                     VolumeCase& vessel);
/// Then gives it the rest of its membrane. It must have its fluid.
void read_membrane(const Settings& settings, const VolumeMesh& mesh, const FaceRoles& roles,
                   VolumeCase& vessel);

/// The string that gives a tube of this radius the mean speed of the vessel's pulse wave.
WallSettings equivalent_string(const VolumeCase& vessel, const Profile& radius);

}  // namespace intima
