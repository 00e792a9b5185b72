#pragma once

#include <optional>

#include "intima/meshes/surfaces/shell.h"
#include "intima/meshes/surfaces/triangle_search.h"

namespace intima {

struct Plane {
  double height(const Point3& place) const { return normal.dot(place - point); }
  /// The share of the way at which it lies between two points on different sides.
  double share_between(const Point3& from, const Point3& to) const {
    const double rise = height(to) - height(from);
    return rise == 0 ? 0 : std::clamp(-height(from) / rise, 0.0, 1.0);
  }

  Point3 point = Point3::Zero();
  Point3 normal = Point3::UnitZ();
};

/// The closed curve in which a plane cuts a wall. It runs anticlockwise about the normal.
struct Outline {
  double radius() const;

  Plane plane;  ///< Its point is the centroid.
  Points points;
  std::vector<int> edges;  ///< Of the shell, one for each point. They run upwards.
  double area = 0;
};

/// A wall whose normals point out of its lumen, ready to be cut by planes.
class SlicedWall {
 public:
  /// The points must outlive it.
  SlicedWall(const Points& points, std::vector<Triangle> triangles)
      : shell(points, std::move(triangles)), search(points, shell.triangles) {}

  /// Round the plane's point, which lies in the lumen. None if it runs into an opening.
  std::optional<Outline> outline(const Plane& plane) const;
  /// The outlines parallel to a cap, at equal steps into the vessel, while they are those of one
  /// tube. The cap's normal points out.
  std::vector<Outline> outlines_behind(const Plane& cap, double step, int most) const;
  /// The direction in which the vessel leaves through a cap of this area. It is the cap's normal
  /// if the cut is square, or the tube behind it too short to tell.
  Point3 axis_behind(const Plane& cap, double area) const;

  const Shell shell;
  const TriangleSearch search;
};

}  // namespace intima
