#pragma once

#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/vessel_mesh.h"
#include "intima/meshes/vessels/lumen.h"

namespace intima {

/// The vessel that a Gmsh file describes, turned so that it runs along x with its axis on y = 0.
/// Edges of higher order stay curved. If there is any triangle, every cell is cut into
/// quadrilaterals at its centre. Throws InputError unless the physical curves inlet, outlet, wall
/// and axis make up the boundary, with straight ends and an axis along x or y. `warnings` gets what
/// is unused or assumed.
VesselMesh import_vessel(const GmshFile& source, bool axisymmetric,
                         std::vector<std::string>& warnings);
VesselMesh import_vessel(const GmshFile& source, bool axisymmetric);

/// Takes a file's point to where a vessel along x has it.
using Placement = std::function<Point(const Point&)>;

/// The same for a lumen that has been found. Tells how it was turned.
VesselMesh import_vessel(const GmshFile& source, const Lumen& lumen, bool axisymmetric,
                         std::vector<std::string>& warnings, Placement& placement);
/// Other cells with four boundaries. They keep their order, and `parts` gets the number of
/// quadrilaterals that each has become.
VesselMesh import_region(const GmshFile& source, const Lumen& region, const Placement& placement,
                         std::vector<std::string>& warnings, std::vector<int>& parts);

}  // namespace intima
