#pragma once

#include <functional>
#include <vector>

#include "intima/core/surface.h"

namespace intima {

/// A tree of boxes over some points, which must outlive it.
class PointSearch {
 public:
  using Box = Eigen::AlignedBox3d;

  explicit PointSearch(const Points& points);
  /// Each point stands for a thing that lies in its box.
  PointSearch(const Points& points, const std::function<Box(int)>& box_of);

  /// There must be a point.
  int nearest(const Point3& target) const;
  /// Visits every point in a ball, and some near it. The visitor may shrink the ball to one inside.
  void search(const Point3& centre, const double& radius,
              const std::function<void(int)>& visit) const {
    walk([&](const Box& box) { return box.exteriorDistance(centre); }, radius, visit);
  }
  /// Visits the things in every box whose `gap` is within `reach`, which the visitor may lower.
  template <typename Gap, typename Visit>
  void walk(const Gap& gap, const double& reach, const Visit& visit) const {
    walk(1, 0, static_cast<int>(order_.size()), gap, reach, visit);
  }

 private:
  static constexpr int points_in_a_leaf = 16;

  void divide(std::size_t box, int from, int to, const std::function<Box(int)>& box_of);

  template <typename Gap, typename Visit>
  void walk(std::size_t box, int from, int to, const Gap& gap, const double& reach,
            const Visit& visit) const {
    if (to - from <= points_in_a_leaf) {
      for (int i = from; i < to; ++i) visit(order_[i]);
      return;
    }
    const std::array ends = {from, (from + to) / 2, to};
    const int nearer = gap(boxes_[2 * box + 1]) < gap(boxes_[2 * box]) ? 1 : 0;
    for (const int half : {nearer, 1 - nearer})
      if (gap(boxes_[2 * box + half]) <= reach)
        walk(2 * box + half, ends[half], ends[half + 1], gap, reach, visit);
  }

  const Points& points_;
  std::vector<int> order_;
  std::vector<Eigen::AlignedBox3d> boxes_;  ///< Box i holds the boxes 2 i and 2 i + 1.
};

/// At each node of a vessel's wall, the radius of the largest ball that touches it from inside.
/// Where that ball leaves by one of the caps, it is the radius of the nodes beside it.
Vector local_radii(const Surface& wall, const std::vector<Surface>& caps = {});

}  // namespace intima
