#pragma once

#include "intima/meshes/formats/cell_file.h"
#include "intima/meshes/formats/format.h"

namespace intima {

/// A volume or a surface in one of Gmsh's formats, with its physical surfaces as tags. Of several
/// physical volumes it takes the one called fluid, blood or lumen, or else all. A CAD model gives
/// its surface in triangles. Throws InputError.
CellFile read_with_gmsh(const std::filesystem::path& path, const MeshFormat& format);

}  // namespace intima
