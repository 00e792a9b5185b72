#pragma once

#include "intima/meshes/formats/volume_file.h"
#include "intima/meshes/surfaces/shell.h"

namespace intima {

/// The rounded end of a tube, as a segmentation leaves it, and the plane that cuts it off.
struct BluntEnd {
  Point3 centre;
  Point3 normal;
  double volume = 0;       ///< Beyond the plane.
  std::vector<int> nodes;  ///< Those beyond it.
};

/// The shell must hang together and face outwards. A sac is none, since it narrows
/// towards its neck.
std::vector<BluntEnd> find_blunt_ends(const Shell& shell);

/// Leaves the faces open there.
void cut_off(const std::vector<BluntEnd>& ends, VolumeMesh& mesh);

}  // namespace intima
