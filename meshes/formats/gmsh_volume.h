#pragma once

#include "intima/meshes/formats/gmsh_library.h"
#include "intima/meshes/formats/volume_file.h"

namespace intima {

/// Of several physical volumes it takes the one called fluid, blood or lumen, or else all.
VolumeFile volume_of(const GmshModel& model, const std::string& file);

}  // namespace intima
