#pragma once

#include <functional>
#include <vector>

#include "intima/core/surface.h"

namespace intima {

/// A tree of boxes over some points, which must outlive it.
class PointSearch {
 public:
  explicit PointSearch(const Points& points);

  /// There must be a point.
  int nearest(const Point3& target) const;
  /// Visits every point in a ball, and some near it. The visitor may shrink the ball to one inside.
  void search(const Point3& centre, const double& radius,
              const std::function<void(int)>& visit) const {
    search(1, 0, static_cast<int>(order_.size()), centre, radius, visit);
  }

 private:
  void divide(std::size_t box, int from, int to);
  void search(std::size_t box, int from, int to, const Point3& centre, const double& radius,
              const std::function<void(int)>& visit) const;

  const Points& points_;
  std::vector<int> order_;
  std::vector<Eigen::AlignedBox3d> boxes_;  ///< Box i holds the boxes 2 i and 2 i + 1.
};

/// At each node of a vessel's wall, the radius of the largest ball that touches it from inside.
Vector local_radii(const Surface& wall);

}  // namespace intima
