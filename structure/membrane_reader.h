#pragma once

#include "intima/core/settings/settings.h"
#include "intima/meshes/volumes/face_roles.h"
#include "intima/structure/membrane.h"

namespace intima {

/// A membrane that has only its radii. Refuses a wall.model that 3D does not have.
MembraneSettings begin_membrane(const Settings& settings, const Surface& wall,
                                const std::vector<Surface>& caps);
/// Gives it the rest, and may be called again. `dissipative` is as for read_wall(). The caps must
/// outlive it.
void read_membrane(const Settings& settings, const VolumeMesh& mesh, const FaceRoles& roles,
                   const Surface& wall, const std::vector<Surface>& caps, bool dissipative,
                   MembraneSettings& membrane);

}  // namespace intima
