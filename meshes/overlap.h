#pragma once

#include <functional>
#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// A smooth piece of a plane curve, for parameters from 0 to 1.
struct Arc {
  std::function<Point(double)> point;

  Point tangent(double t) const;
  /// The parameter of the point nearest to `target`. Past an end, it follows the tangent there.
  double nearest(const Point& target) const;
};

/// The part of the arc `second`, between two parameters, that lies along the arc `first`.
struct Overlap {
  int first = 0;
  int second = 0;
  double from = 0;
  double to = 0;
};

/// Where two boundaries meet. Arcs meet if they run in opposite directions, with a gap of less
/// than a fifth of the longer one, as two meshes of one curve do.
std::vector<Overlap> overlaps(const std::vector<Arc>& first, const std::vector<Arc>& second);

}  // namespace intima
