#pragma once

#include "intima/core/vessel_mesh.h"
#include "intima/meshes/formats/gmsh_file.h"

namespace intima {

/// The vessel that a Gmsh file describes, turned so that it runs along x with its axis on y = 0.
/// Edges of higher order stay curved. If there is any triangle, every cell is cut into
/// quadrilaterals at its centre. Throws InputError unless the physical curves inlet, outlet, wall
/// and axis make up the boundary, with straight ends and an axis along x or y. `warnings` gets what
/// is unused or assumed.
VesselMesh import_vessel(const GmshFile& source, bool axisymmetric,
                         std::vector<std::string>& warnings);
VesselMesh import_vessel(const GmshFile& source, bool axisymmetric);

}  // namespace intima
