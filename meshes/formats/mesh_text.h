#pragma once

#include <string>

#include "intima/core/volume_mesh.h"

namespace intima {

// The bytes of a file that reads back as this mesh. A face without a number gets one that is free.
/// The faces are triangles with CellEntityIds, and field data called face:NAME give their names.
std::string vtu_bytes(const VolumeMesh& mesh);
/// In Gmsh's format 2.2, which leaves out the fields.
std::string msh_bytes(const VolumeMesh& mesh);

}  // namespace intima
