#pragma once

#include "intima/meshes/surfaces/vessel_surface.h"

namespace intima {

/// Where the user overrules what the surface's shape suggests.
struct EndChoices {
  std::vector<Point3> open;         ///< A place on each further end.
  std::vector<std::string> closed;  ///< The names of ends and holes that are wall.
  bool largest_piece = false;
};

/// Repairs a surface, finds its ends, and gives each a flat cap. Caps without a name of their own
/// become cap_1, cap_2 and so on. Throws InputError, with the place, for a large hole and for a
/// second piece.
VesselSurface close_surface(VolumeFile read, const EndChoices& choices = {});

}  // namespace intima
