#pragma once

#include <string>

#include "intima/meshes/volume_mesh.h"

namespace intima {

// The bytes of a file that reads back as this mesh. A face without a number gets one that is free.
/// The faces are triangles with CellEntityIds, and field data called face:NAME give their names.
/// The file states its `unit`, if one is given.
std::string vtu_bytes(const VolumeMesh& mesh, const std::string& unit = "");
/// That unit, by the start of such a file. Empty if it states none.
std::string stated_unit(std::string opening);
/// In Gmsh's format 2.2, which leaves out the fields.
std::string msh_bytes(const VolumeMesh& mesh);

/// Whether a file is one of these, by its start in lower case.
inline bool is_made_by_intima(const std::string& opening) {
  return opening.find("a mesh made by intima") != std::string::npos;
}

}  // namespace intima
