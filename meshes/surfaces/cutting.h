#pragma once

#include "intima/meshes/surfaces/outline.h"
#include "intima/meshes/surfaces/vessel_surface.h"

namespace intima {

/// A part of a wall that lies above an outline.
struct Cut {
  /// None if the outline does not part the wall, or the part has over `most` nodes.
  static std::optional<Cut> above(const Shell& shell, const Outline& outline, std::size_t most);

  Outline outline;
  std::vector<int> nodes;
  double volume = 0;  ///< If the part has no opening.
};

/// Takes the parts from the walls, whose triangles the shell has in order. No two may share a
/// node. Returns the caps that close the cuts.
std::vector<VesselSurface::Cap> cut_off(const Shell& shell, const std::vector<Cut>& cuts,
                                        VolumeMesh& walls);

}  // namespace intima
