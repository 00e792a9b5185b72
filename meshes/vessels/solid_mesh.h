#pragma once

#include "intima/core/settings/profile.h"
#include "intima/meshes/vessel_mesh.h"

namespace intima {

/// A wall of a given thickness round a lumen, with a column of cells on each cell of `wetted`.
/// Throws InputError, without a place, where it is too thick for a bend.
SolidMesh thickened(const VesselMesh& lumen, const Curve& wetted, const Profile& thickness,
                    int cells_across);

/// Gives a solid from a file the parameters of the lumen's wall. Throws InputError, without a
/// place, if it does not lie on that wall.
void attach(SolidMesh& solid, const VesselMesh& lumen);

}  // namespace intima
