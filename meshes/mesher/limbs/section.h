#pragma once

#include "intima/core/numerics/curve.h"
#include "intima/meshes/surfaces/outline.h"

namespace intima {

/// A tube's outline as seen along the tube, in polar coordinates about its centroid.
class TubeSection {
 public:
  /// The points run anticlockwise about the tangent. Angles count from near `first`.
  TubeSection(const Points& points, const Plane& plane, const Point3& tangent, const Point3& first);

  /// Whether a disc can be mapped onto it: each ray meets it once, and it is not too flat.
  bool is_round() const { return round_; }
  double area() const { return areas_.back(); }
  double bore() const;
  double radius(double angle) const;
  /// Of the sector between two angles.
  double area(double from, double to) const { return area_to(to) - area_to(from); }
  /// The least height of its points over another plane.
  double clearance(const Plane& other) const;

  /// Seen along the tangent.
  Eigen::Vector2d flat(const Point3& point) const {
    return axes_.transpose() * (point - plane.point);
  }
  /// The point of its plane that is seen there.
  Point3 place(const Eigen::Vector2d& seen) const;
  Point3 first() const { return axes_.col(0); }

  Plane plane;
  Point3 tangent;

 private:
  /// The corner before an angle, and the point of the outline at that angle.
  std::pair<std::size_t, Eigen::Vector2d> at(double angle) const;
  double area_to(double angle) const;

  Eigen::Matrix<double, 3, 2> axes_;
  // For each corner, and for the first one again.
  std::vector<Eigen::Vector2d> corners_;
  std::vector<double> angles_;
  std::vector<double> areas_;
  bool round_ = false;
};

inline double angle_of(const Eigen::Vector2d& point) {
  return std::atan2(point.y(), point.x());
}

}  // namespace intima
