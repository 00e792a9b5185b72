#include "intima/meshes/overlap.h"

#include <algorithm>

namespace intima {

Point Arc::tangent(double t) const {
  constexpr double h = 1e-3;
  return (8 * (point(t + h) - point(t - h)) - point(t + 2 * h) + point(t - 2 * h)) / (12 * h);
}

double Arc::nearest(const Point& target) const {
  double t = 0.5;
  for (int iteration = 0; iteration < 50; ++iteration) {
    const Point direction = tangent(t);
    const double next = t + direction.dot(target - point(t)) / direction.squaredNorm();
    if (std::abs(std::clamp(next, 0.0, 1.0) - t) < 1e-14) return next;
    t = std::clamp(next, 0.0, 1.0);
  }
  return t;
}

std::vector<Overlap> overlaps(const std::vector<Arc>& first, const std::vector<Arc>& second) {
  using Extent = std::pair<Point, double>;
  const auto extent = [](const Arc& arc) {
    return Extent(arc.point(0.5), arc.tangent(0.5).norm());
  };
  std::vector<Extent> extents;
  extents.reserve(second.size());
  for (const Arc& arc : second) extents.push_back(extent(arc));

  std::vector<Overlap> found;
  for (int i = 0; i < std::ssize(first); ++i) {
    const Arc& a = first[i];
    const auto [centre, length] = extent(a);
    for (int j = 0; j < std::ssize(second); ++j) {
      if ((centre - extents[j].first).norm() > 0.7 * (length + extents[j].second)) continue;
      const Arc& b = second[j];
      const double from = std::max(b.nearest(a.point(1)), 0.0);
      const double to = std::min(b.nearest(a.point(0)), 1.0);
      if (to - from < 1e-9) continue;
      const double t = (from + to) / 2;
      const double s = std::clamp(a.nearest(b.point(t)), 0.0, 1.0);
      if ((a.point(s) - b.point(t)).norm() < 0.2 * std::max(length, extents[j].second) &&
          a.tangent(s).normalized().dot(b.tangent(t).normalized()) < -0.8)
        found.push_back({i, j, from, to});
    }
  }
  return found;
}

}  // namespace intima
