#pragma once

#include "intima/core/vessel_mesh.h"
#include "intima/meshes/gmsh_file.h"

namespace intima {

/// The vessel that a Gmsh file describes, with straight edges. If there is any
/// triangle, every cell is cut into quadrilaterals at its centre. Named lines inside the fluid are
/// ignored. Throws InputError unless the physical curves inlet, outlet, wall and axis make up the
/// boundary, with straight ends and the axis on y = 0.
VesselMesh import_vessel(const GmshFile& source, bool axisymmetric);

}  // namespace intima
