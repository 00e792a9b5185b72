#include "intima/meshes/mesher/limbs/tracing.h"

#include <numbers>
#include <unordered_set>

namespace intima {
namespace {

/// How far the wall between two sections may be from them, in radii.
constexpr double largest_bump = 0.12;
constexpr std::size_t most_stations = 100000;

/// The wall's nodes, as a plane passes them.
class NodeFront {
 public:
  NodeFront(const Points& points, const Graph& ring, const std::vector<int>& rim)
      : points_(points), ring_(ring), met_(rim.begin(), rim.end()) {
    for (const int node : rim) pass(node);
  }

  /// Tells whether those between the sections lie on the wall that joins these. A side branch
  /// that is narrower than the step shows in no other way.
  bool advance(const TubeSection& from, const TubeSection& to) {
    std::vector<int> ahead;
    while (!waiting_.empty()) {
      const int node = waiting_.back();
      waiting_.pop_back();
      const Point3 point = points_.col(node);
      const double before = -to.plane.height(point);
      if (before < 0) {
        ahead.push_back(node);
        continue;
      }
      const auto excess = [&](const TubeSection& section) {
        return section.flat(point).norm() - section.radius(angle_of(section.flat(point)));
      };
      const double past = std::max(from.plane.height(point), 0.0);
      if (std::abs(before * excess(from) + past * excess(to)) >
          largest_bump * to.bore() * (before + past))
        return false;
      pass(node);
    }
    waiting_ = std::move(ahead);
    return true;
  }

  std::size_t met() const { return met_.size(); }

 private:
  void pass(int node) {
    for (const int other : ring_[node])
      if (met_.insert(other).second) waiting_.push_back(other);
  }

  const Points& points_;
  const Graph& ring_;
  std::unordered_set<int> met_;
  std::vector<int> waiting_;
};

double slope_between(const TubeSection& from, const TubeSection& to) {
  constexpr int rays = 24;
  double slope = 0;
  for (int i = 0; i < rays; ++i) {
    const double angle = 2 * std::numbers::pi * i / rays;
    const Eigen::Vector2d ray(std::cos(angle), std::sin(angle));
    const Point3 way = to.place(to.radius(angle) * ray) - from.place(from.radius(angle) * ray);
    slope = std::max(slope, way.cross(to.tangent).norm() / std::max(way.dot(to.tangent), 1e-300));
  }
  return slope;
}

/// `pace` is the step over a quarter of the bore.
std::optional<TubeSection> next_section(const SlicedWall& wall, const TubeSection& last,
                                        double pace) {
  const double step = pace * last.bore() / 4;
  // The planes turn square to the tube, but never so fast that two of them cross in it.
  const Point3 turn = last.tangent - last.plane.normal;
  const double most = 0.15 * pace * std::pow(last.tangent.dot(last.plane.normal), 2);
  const Point3 normal =
      (last.plane.normal + most / std::max(turn.norm(), most) * turn).normalized();
  const std::optional<Outline> outline =
      wall.outline({last.plane.point + step * last.tangent, normal});
  if (!outline) return {};
  const Point3 chord = (outline->plane.point - last.plane.point).normalized();
  return TubeSection(outline->points, outline->plane,
                     (last.tangent + 1.5 * pace * pace * chord).normalized(), last.first());
}

}  // namespace

TubeSection section_at(const VesselSurface::Cap& cap, const Points& points) {
  return {
      points(Eigen::all, cap.rim), {cap.centre, -cap.normal}, -cap.axis, cap.axis.unitOrthogonal()};
}

Trace trace_tube(const SlicedWall& wall, const Graph& ring, const VesselSurface::Cap& cap,
                 double widest, double steepest, const std::vector<Point3>& taken) {
  TubeSection last = section_at(cap, wall.shell.points);
  if (!last.is_round()) return {};
  Trace trace{{{cap.centre, last.bore()}}};
  NodeFront front(wall.shell.points, ring, cap.rim);
  while (trace.stations.size() < most_stations) {
    std::optional<TubeSection> next = next_section(wall, last, 1);
    if (next && next->is_round() &&
        std::max(slope_between(last, *next), trace.stations.back().slope) > gentle_slope)
      next = next_section(wall, last, 0.35);
    if (!next || !next->is_round() || next->bore() > widest) break;
    const double slope = slope_between(last, *next);
    const auto is_near = [&](const Point3& place) {
      return (place - next->plane.point).norm() < next->bore() / 2;
    };
    if (slope > steepest || next->clearance(last.plane) <= 0 ||
        std::ranges::any_of(taken, is_near) || !front.advance(last, *next))
      break;
    trace.stations.push_back({next->plane.point, next->bore(), slope});
    last = std::move(*next);
  }
  trace.nodes = front.met();
  return trace;
}

}  // namespace intima
