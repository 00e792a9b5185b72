#pragma once

#include "intima/core/settings/profile.h"
#include "intima/meshes/volume_mesh.h"

namespace intima {

/// How finely a built-in shape is cut up.
struct CellSizes {
  double across = 1;  ///< Round the wall and in the core, where the radius is `at_radius`.
  double along = 1;
  double at_radius = 1;
  int layers = 0;  ///< At the wall. Each is 0.7 times as thick as the one inside it.
  /// The length of the cells at the inlet and at the outlets, or 0 if it is `along`.
  std::array<double, 2> at_ends = {0, 0};

  /// About how many cells a vessel of this length gets.
  double cells(double length) const;
};

struct Bifurcation {
  double length = 1;
  double radius = 1;
  double branch_length = 1;
  double branch_radius = 1;
  double angle = 1;  ///< Between the branches, in radians.
};

// Each section is a polygon with the area of its circle.

/// Along x from 0, with the faces inlet, outlet and wall.
VolumeMesh tube_mesh(double length, const Profile& radius, const CellSizes& sizes);

/// The trunk lies along x from 0, and the branches in the plane z = 0. The faces are inlet, left
/// (y > 0), right, trunk and branches. Throws InputError if the parts do not fit together.
VolumeMesh bifurcation_mesh(const Bifurcation& shape, const CellSizes& sizes);

}  // namespace intima
