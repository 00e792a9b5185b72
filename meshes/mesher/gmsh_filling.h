#pragma once

#include "intima/meshes/volume_mesh.h"

namespace intima {

/// A surface whose open ends are flat, for Gmsh to close and fill.
struct Hollow {
  Points points;
  std::vector<Triangle> triangles;
  std::vector<std::vector<int>> rims;
  std::vector<Point3> normals;  ///< Of the rims' planes.
  double cells = 0;             ///< About how many it will take.
};

/// Its numbers count the hollow's points, and then its own.
struct Filling {
  std::vector<Point3> points;
  std::vector<std::vector<Triangle>> discs;  ///< One in each rim.
  std::vector<Tetrahedron> cells;
};

/// Leaves the hollow's triangles as they are. Gmsh runs in a child process, with bounds on its time
/// and memory. Throws InputError, without a place, with what went wrong.
Filling fill_with_gmsh(const Hollow& hollow);

}  // namespace intima
