#include "intima/meshes/mesher/limbs/section.h"

#include <numbers>

namespace intima {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

}  // namespace

TubeSection::TubeSection(const Points& points, const Plane& plane, const Point3& tangent,
                         const Point3& first)
    : plane(plane), tangent(tangent) {
  axes_.col(1) = tangent.cross(first).normalized();
  axes_.col(0) = axes_.col(1).cross(tangent);
  Eigen::Vector2d last = corners_.emplace_back(flat(points.col(0)));
  double angle = angles_.emplace_back(angle_of(last));
  areas_ = {0};
  double backwards = 0;
  double least = INFINITY;
  double most = 0;
  for (Index i = 1; i <= points.cols(); ++i) {
    const Eigen::Vector2d next = flat(points.col(i % points.cols()));
    const double turn = std::atan2(cross(last, next), last.dot(next));
    angle += turn;
    backwards -= std::min(turn, 0.0);
    least = std::min(least, next.norm());
    most = std::max(most, next.norm());
    last = next;
    if (i < points.cols() && (angle <= angles_.back() || angle >= angles_[0] + full_turn)) continue;
    areas_.push_back(areas_.back() + cross(corners_.back(), next) / 2);
    corners_.push_back(next);
    angles_.push_back(angle);
  }
  round_ = std::abs(angle - angles_[0] - full_turn) < 1e-6 && backwards < 0.5 && least > 0.4 * most;
}

double TubeSection::bore() const {
  return std::sqrt(area() / std::numbers::pi);
}

std::pair<std::size_t, Eigen::Vector2d> TubeSection::at(double angle) const {
  angle -= full_turn * std::floor((angle - angles_[0]) / full_turn);
  const std::size_t i =
      std::upper_bound(angles_.begin() + 1, angles_.end() - 1, angle) - angles_.begin() - 1;
  const Eigen::Vector2d ray(std::cos(angle), std::sin(angle));
  const Eigen::Vector2d side = corners_[i + 1] - corners_[i];
  const double share = cross(corners_[i], ray) / std::max(cross(ray, side), 1e-300);
  return {i, corners_[i] + std::clamp(share, 0.0, 1.0) * side};
}

double TubeSection::radius(double angle) const {
  return at(angle).second.norm();
}

double TubeSection::area_to(double angle) const {
  const auto [i, point] = at(angle);
  return area() * std::floor((angle - angles_[0]) / full_turn) + areas_[i] +
         cross(corners_[i], point) / 2;
}

double TubeSection::clearance(const Plane& other) const {
  double least = INFINITY;
  for (const Eigen::Vector2d& corner : corners_)
    least = std::min(least, other.height(place(corner)));
  return least;
}

Point3 TubeSection::place(const Eigen::Vector2d& seen) const {
  const Point3 across = axes_ * seen;
  return plane.point + across - plane.normal.dot(across) / plane.normal.dot(tangent) * tangent;
}

}  // namespace intima
