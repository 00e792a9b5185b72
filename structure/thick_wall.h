#pragma once

#include "intima/structure/solid.h"
#include "intima/structure/wall_settings.h"

namespace intima {

/// A solid as the wall of a plane or axisymmetric vessel.
struct ThickWall {
  /// Throws InputError, without a place, if the wall's ends cannot be as the settings say.
  ThickWall(const SolidMesh& mesh, int degree, const WallSettings& settings);

  Curve interface;
  std::shared_ptr<Solid<2>> solid;  ///< The nodes of the interface come first.
  Oscillator system;
};

}  // namespace intima
