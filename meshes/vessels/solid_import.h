#pragma once

#include <optional>

#include "intima/meshes/vessels/gmsh_import.h"

namespace intima {

/// The inlet and the outlet, from axis to wall.
std::array<Arc, 2> ends_of(const VesselMesh& lumen);

/// The wall that a file's cells make up, but for those in `taken`. Each physical surface is a
/// layer. `ends` are the fluid's. Empty if no cell is left.
/// Throws InputError unless the wall is one piece that reaches from one end to the other.
std::optional<SolidMesh> import_solid(const GmshFile& source,
                                      const std::vector<const GmshFile::Cell*>& taken,
                                      const Placement& placement, const std::array<Arc, 2>& ends,
                                      std::vector<std::string>& warnings);

}  // namespace intima
