#pragma once

#include "intima/meshes/formats/volume_file.h"

namespace intima {

/// Makes the mesh what VolumeMesh promises: drops idle points, turns inverted cells round, and
/// finds the faces that have no tag. Throws InputError, with the place, for what it cannot fix.
void check_and_mend(VolumeFile& read);

/// Numbers the points in this order, and drops those that it leaves out.
void renumber(VolumeMesh& mesh, const std::vector<int>& order);

}  // namespace intima
