#pragma once

#include "intima/meshes/surface.h"

namespace intima {

/// The triangles that span a hole with the least folds, by CGAL. They count the rim's points from
/// 0, in rising order. `beyond` has the third corner of the wall's triangle at each of the rim's
/// edges. Empty if the rim is a line.
std::vector<Triangle> span_hole(const Points& rim, const Points& beyond);

}  // namespace intima
