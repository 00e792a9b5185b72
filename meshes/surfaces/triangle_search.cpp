#include "intima/meshes/surfaces/triangle_search.h"

namespace intima {
namespace {

/// The weights of the corners at the triangle's point that is nearest to the target.
Point3 nearest_weights(const std::array<Point3, 3>& corners, const Point3& normal,
                       const Point3& target) {
  Point3 weights;
  for (int i = 0; i < 3; ++i)
    weights[i] = (corners[(i + 1) % 3] - target).cross(corners[(i + 2) % 3] - target).dot(normal);
  if (weights.minCoeff() > 0) return weights / weights.sum();
  double least = INFINITY;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const double share = share_along(corners[i], corners[j], target);
    const double distance = (corners[i] + share * (corners[j] - corners[i]) - target).squaredNorm();
    if (distance >= least) continue;
    least = distance;
    weights = (1 - share) * Point3::Unit(i) + share * Point3::Unit(j);
  }
  return weights;
}

}  // namespace

double share_along(const Point3& a, const Point3& b, const Point3& target) {
  return std::clamp((b - a).dot(target - a) / std::max((b - a).squaredNorm(), 1e-300), 0.0, 1.0);
}

TriangleSearch::TriangleSearch(const Points& points, const std::vector<Triangle>& triangles)
    : points_(points), triangles_(triangles), tree_(std::ssize(triangles), [&](int t) {
        PointSearch::Box box;
        for (const int corner : triangles[t]) box.extend(Point3(points.col(corner)));
        return box;
      }) {}

Point3 TriangleSearch::normal_of(int triangle) const {
  const auto [a, b, c] = triangles_[triangle];
  return (points_.col(b) - points_.col(a)).cross(points_.col(c) - points_.col(a));
}

TriangleSearch::Hit TriangleSearch::nearest(const Point3& target, const Point3& normal) const {
  Hit best{-1, target};
  double square = INFINITY;
  tree_.walk(
      [&](const PointSearch::Box& box) { return box.squaredExteriorDistance(target); }, square,
      [&](int t) {
        const auto [a, b, c] = triangles_[t];
        const std::array<Point3, 3> corners = {points_.col(a), points_.col(b), points_.col(c)};
        if (PointSearch::Box(corners[0])
                .extend(corners[1])
                .extend(corners[2])
                .squaredExteriorDistance(target) >= square)
          return;
        const Point3 own = normal_of(t);
        if (own.dot(normal) < 0) return;
        const Point3 weights = nearest_weights(corners, own, target);
        const Point3 point =
            weights[0] * corners[0] + weights[1] * corners[1] + weights[2] * corners[2];
        if ((point - target).squaredNorm() >= square) return;
        square = (point - target).squaredNorm();
        best = {t, point, weights};
      });
  return best;
}

/// After Möller and Trumbore, "Fast, minimum storage ray-triangle intersection".
template <typename Admit>
TriangleSearch::Hit TriangleSearch::first_hit(const Point3& origin, const Point3& direction,
                                              double reach, const Admit& admit) const {
  const Eigen::Array3d slowness =
      direction.unaryExpr([](double part) { return 1 / (part == 0 ? 1e-200 : part); });
  const auto entry = [&](const PointSearch::Box& box) {
    const Eigen::Array3d low = (box.min() - origin).array() * slowness;
    const Eigen::Array3d high = (box.max() - origin).array() * slowness;
    const double in = std::max(low.min(high).maxCoeff(), 0.0);
    return in <= low.max(high).minCoeff() * (1 + 1e-9) ? in : INFINITY;
  };
  Hit first;
  tree_.walk(
      entry, reach,
      [&](int t) {
        const auto [a, b, c] = triangles_[t];
        const Point3 u = points_.col(b) - points_.col(a);
        const Point3 v = points_.col(c) - points_.col(a);
        const Point3 w = origin - points_.col(a);
        const Point3 across = direction.cross(v);
        const double volume = u.dot(across);
        const double second = w.dot(across) / volume;
        if (!(second >= -1e-12 && second <= 1 + 1e-12)) return;
        const double third = direction.dot(w.cross(u)) / volume;
        const double share = v.dot(w.cross(u)) / volume;
        // A ray that lies in the triangle's plane does not pass through it.
        if (third < -1e-12 || second + third > 1 + 1e-12 || share <= 0 || share >= reach ||
            std::abs(volume) < 1e-7 * direction.norm() * u.norm() * v.norm() || !admit(t))
          return;
        reach = share;
        first = {t, origin + share * direction, {1 - second - third, second, third}};
      },
      reach > 1);
  return first;
}

TriangleSearch::Hit TriangleSearch::exit(const Point3& origin, const Point3& direction) const {
  return first_hit(origin, direction, 1e100,
                   [&](int t) { return normal_of(t).dot(direction) > 0; });
}

std::vector<TriangleSearch::Crossing> TriangleSearch::crossings(
    std::size_t most, const std::function<bool(const Crossing&)>& count) const {
  std::vector<Crossing> found;
  for (const Triangle& triangle : triangles_) {
    for (int i = 0; i < 3 && found.size() < most; ++i) {
      const int from = triangle[i];
      const int to = triangle[(i + 1) % 3];
      if (from > to) continue;
      const Crossing crossing{
          from, to,
          first_hit(points_.col(from), points_.col(to) - points_.col(from), 1, [&](int t) {
            return std::none_of(triangles_[t].begin(), triangles_[t].end(),
                                [&](int corner) { return corner == from || corner == to; });
          })};
      if (crossing.hit.triangle >= 0 && (!count || count(crossing))) found.push_back(crossing);
    }
  }
  return found;
}

}  // namespace intima
