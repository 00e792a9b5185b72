#include <intima/quantities/quantity.h>

namespace {

/// How much the wall's circumference has grown.
intima::Vector hoop_strain(const intima::WallState& wall) {
  return wall.displacement.cwiseQuotient(wall.radii);
}

const bool registered =
    intima::add_quantity<intima::WallState>({"hoop_strain", intima::dimension::none, hoop_strain});

}  // namespace
