#pragma once

#include "intima/meshes/surfaces/ends/capping.h"

namespace intima {

/// A lumen's wall without the flat caps that it had.
struct OpenWall {
  /// It has a cap for each opening, be that an end or a hole, with the name of the face that was
  /// there, or none.
  VesselSurface surface;
  std::vector<bool> had_lids;  ///< For each of those.
  std::vector<Point3> flats;   ///< The middles of the flat parts of a smooth wall that end no tube.
};

/// Repairs a surface, and takes its caps off. Throws InputError, with the place, for a second piece
/// of some size, unless the largest is asked for.
OpenWall open_wall(VolumeFile read, const EndChoices& choices);

}  // namespace intima
