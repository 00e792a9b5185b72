#pragma once

#include "intima/structure/newmark_wall.h"
#include "intima/structure/wall_settings.h"

namespace intima {

/// The vessel wall as a generalised string that moves along its normal. The height of the curve
/// above y = 0 is the radius in the hoop stiffness.
class Wall : public NewmarkWall {
 public:
  Wall(const WallSettings& settings, Curve curve, double step);

  const Curve& interface() const override { return curve_; }

 private:
  Curve curve_;
};

}  // namespace intima
