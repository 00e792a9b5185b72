#pragma once

#include <unsupported/Eigen/BVH>

#include <functional>
#include <vector>

#include "intima/meshes/surface.h"

namespace intima {

/// Eigen's tree of boxes over some things.
class PointSearch {
 public:
  using Box = Eigen::AlignedBox3d;

  explicit PointSearch(const Points& points);
  PointSearch(Index count, const std::function<Box(int)>& box_of);

  /// Among points, of which there must be one.
  int nearest(const Point3& target) const;
  /// Visits every point in a ball, and some near it. The visitor may shrink the ball to one inside.
  void search(const Point3& centre, const double& radius,
              const std::function<void(int)>& visit) const {
    walk([&](const Box& box) { return box.exteriorDistance(centre); }, radius, visit);
  }

  /// Visits the things in every box whose `gap` is within `reach`, which the visitor may lower.
  /// Without `nearest_first` it needs no queue, which is quicker where the reach is short.
  template <typename Gap, typename Visit>
  void walk(const Gap& gap, const double& reach, const Visit& visit,
            bool nearest_first = true) const {
    Visitor<Gap, Visit> visitor{gap, reach, visit};
    if (nearest_first)
      Eigen::BVMinimize(tree_, visitor);
    else
      Eigen::BVIntersect(tree_, visitor);
  }

 private:
  /// With the names that Eigen calls.
  template <typename Gap, typename Visit>
  struct Visitor {
    using Scalar = double;
    double minimumOnVolume(const Box& box) const {
      const double distance = gap(box);
      return distance <= reach ? distance : INFINITY;
    }
    double minimumOnObject(int thing) const {
      visit(thing);
      return INFINITY;
    }
    bool intersectVolume(const Box& box) const { return gap(box) <= reach; }
    bool intersectObject(int thing) const {
      visit(thing);
      return false;
    }

    const Gap& gap;
    const double& reach;
    const Visit& visit;
  };

  Points points_;
  Eigen::KdBVH<double, 3, int> tree_;
};

/// At each node of a vessel's wall, the radius of the largest ball that touches it from inside.
/// Where that ball leaves by one of the caps, it is the radius of the nodes beside it.
Vector local_radii(const Surface& wall, const std::vector<Surface>& caps = {});

}  // namespace intima
