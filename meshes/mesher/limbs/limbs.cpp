#include "intima/meshes/mesher/limbs/limbs.h"

#include <span>

#include "intima/meshes/volumes/stacking.h"

namespace intima {
namespace {

/// Over the largest cap's bore. The cells of a limb widen with it.
constexpr double widest_limb = 1.3;
/// In bores, what is left to the junction's own mesh. A limb is at least as long.
constexpr double stub = 1.2;

double slant_of(const VesselSurface::Cap& cap) {
  return cap.axis.cross(cap.normal).norm() / cap.axis.dot(cap.normal);
}

/// Ends the trace at a cap, if it has stopped just before it.
bool arrives(Trace& trace, const VesselSurface::Cap& cap) {
  auto& stations = trace.stations;
  const auto gap = [&]() -> Point3 { return cap.centre - stations.back().centre; };
  if (stations.empty() || gap().norm() > (0.7 + 1.3 * slant_of(cap)) * cap.bore()) return false;
  while (stations.size() > 1 && gap().norm() < 0.2 * cap.bore()) stations.pop_back();
  const double slope = std::abs(cap.bore() - stations.back().bore) / gap().norm();
  if (gap().normalized().dot(cap.axis) < 0.85 || slope > 1) return false;
  stations.push_back({cap.centre, cap.bore(), slope});
  return true;
}

/// Ends it a stub short of where its wall was last gentle, and tells whether there was that much.
bool shorten(Trace& trace) {
  auto& stations = trace.stations;
  double taken = 0;
  for (; taken < stub && stations.size() > 1; stations.pop_back()) {
    const Trace::Station& before = stations[stations.size() - 2];
    taken += (stations.back().centre - before.centre).norm() / before.bore;
    if (stations.back().slope > gentle_slope) taken = 0;
  }
  return taken >= stub;
}

/// A trace as functions of the distance along it.
class Centreline {
 public:
  Centreline(const Trace& trace, const VesselSurface::Cap& start, const VesselSurface::Cap* end)
      : stations_(trace.stations), start_(start), end_(end) {
    const int last = static_cast<int>(stations_.size()) - 1;
    for (int k = 0; k <= last; ++k)
      distances_.push_back(
          k == 0 ? 0 : distances_.back() + (stations_[k].centre - stations_[k - 1].centre).norm());
    // Over half the widest bore nearby, so that the planes do not sway in an eccentric throat.
    for (int k = 0; k <= last; ++k) {
      double reach = 0;
      for (int near = std::max(k - 16, 0); near <= std::min(k + 16, last); ++near)
        reach = std::max(reach, stations_[near].bore / 2);
      reach = std::min({reach, distances_[k], length() - distances_[k]});
      tangents_.push_back(
          (centre_at(distances_[k] + reach) - centre_at(distances_[k] - reach)).normalized());
    }
    tangents_[0] = -start.axis;
    tangents_[last] = end != nullptr ? end->axis : tangents_[last - 1];
  }

  double length() const { return distances_.back(); }

  /// The plane is square to the tangent, but turns into a slanted cap over the last stretch.
  std::pair<Plane, Point3> plane_at(double distance) const {
    const auto [k, share] = place_of(distance);
    const Point3 tangent = ((1 - share) * tangents_[k] + share * tangents_[k + 1]).normalized();
    Point3 normal = tangent - tilt(start_, distance);
    if (end_ != nullptr) normal += tilt(*end_, length() - distance);
    return {{centre_at(distance), normal.normalized()}, tangent};
  }

  /// For cells of this length where the bore is `widest`. It leaves out the start.
  std::vector<double> cell_ends(double cell, double widest, double most) const {
    const auto size = [&](double distance) {
      const auto [k, share] = place_of(distance);
      return cell *
             std::min(std::lerp(stations_[k].bore, stations_[k + 1].bore, share) / widest, 1.0) /
             (1 + std::pow(stations_[k + 1].slope, 2));
    };
    double count = 0;
    for (std::size_t k = 1; k < distances_.size(); ++k)
      count += (distances_[k] - distances_[k - 1]) / size(distances_[k]);
    if (count > most) throw std::length_error("too many sections");
    std::vector<double> ends;
    for (double from = 0; const double to : throats_and_end()) {
      const std::vector<double> shares =
          stations_along(to - from, [&](double along) { return size(from + along); });
      for (std::size_t i = 1; i < shares.size(); ++i)
        ends.push_back(std::lerp(from, to, shares[i]));
      from = to;
    }
    return ends;
  }

 private:
  std::pair<std::size_t, double> place_of(double distance) const {
    const std::size_t k = std::upper_bound(distances_.begin() + 1, distances_.end() - 1, distance) -
                          distances_.begin() - 1;
    return {k, (distance - distances_[k]) / (distances_[k + 1] - distances_[k])};
  }

  Point3 centre_at(double distance) const {
    const auto [k, share] = place_of(distance);
    return (1 - share) * stations_[k].centre + share * stations_[k + 1].centre;
  }

  Point3 tilt(const VesselSurface::Cap& cap, double distance) const {
    const double reach = std::min((1 + 3 * slant_of(cap)) * cap.bore(), length());
    return std::max(1 - distance / reach, 0.0) * (cap.normal / cap.normal.dot(cap.axis) - cap.axis);
  }

  /// A throat is the narrowest of the stations nearby, and narrower by 5 % than some place there.
  std::vector<double> throats_and_end() const {
    std::vector<double> found;
    for (int k = 3; k + 3 < std::ssize(stations_); ++k) {
      const auto [least, most] = std::ranges::minmax_element(
          stations_.begin() + std::max(k - 8, 0),
          stations_.begin() + std::min<Index>(k + 9, std::ssize(stations_)), {},
          &Trace::Station::bore);
      if (least != stations_.begin() + k || least->bore > 0.95 * most->bore) continue;
      const double fall = stations_[k - 1].bore - least->bore;
      const double rise = stations_[k + 1].bore - least->bore;
      found.push_back(distances_[k] +
                      (distances_[k + 1] - distances_[k - 1]) / 4 * (fall - rise) / (fall + rise));
    }
    found.push_back(length());
    return found;
  }

  const std::vector<Trace::Station>& stations_;
  const VesselSurface::Cap& start_;
  const VesselSurface::Cap* end_;
  std::vector<double> distances_;
  std::vector<Point3> tangents_;
};

class LimbFinder {
 public:
  LimbFinder(const VesselSurface& surface, const SlicedWall& wall, double length, double steepest,
             double most)
      : caps_(surface.caps),
        wall_(wall),
        ring_(Graph::joining(wall.shell.points.cols(), wall.shell.triangles)),
        widest_(surface.widest()),
        length_(length),
        steepest_(steepest),
        most_(most),
        cut_nodes_(ring_.size()) {}

  std::vector<Limb> find() {
    std::vector<Limb> limbs;
    for (std::size_t cap = 0; cap < caps_.size(); ++cap) {
      const Trace trace =
          trace_tube(wall_, ring_, caps_[cap], widest_limb * widest_, steepest_, taken_);
      if (Trace whole = trace; cap == 0 && caps_.size() == 2 && arrives(whole, caps_[1]))
        if (std::optional<Limb> limb = whole_tube(whole)) return {std::move(*limb)};
      if (std::optional<Limb> limb = limb_on(trace, cap)) limbs.push_back(std::move(*limb));
    }
    return limbs;
  }

 private:
  static bool follows(const TubeSection& next, const TubeSection& last) {
    return next.is_round() && next.clearance(last.plane) > 0;
  }

  /// Adds a section at each distance, until one is not sound. Returns their outlines.
  std::vector<Outline> slice(const Centreline& line, std::span<const double> ends,
                             Limb& limb) const {
    std::vector<Outline> outlines;
    limb.sections = {section_at(caps_[limb.cap], wall_.shell.points)};
    for (const double distance : ends) {
      const auto [plane, tangent] = line.plane_at(distance);
      std::optional<Outline> outline = wall_.outline(plane);
      if (!outline) break;
      TubeSection next(outline->points, outline->plane, tangent, limb.sections.back().first());
      if (!follows(next, limb.sections.back())) break;
      limb.sections.push_back(std::move(next));
      outlines.push_back(std::move(*outline));
    }
    return outlines;
  }

  std::optional<Limb> whole_tube(const Trace& trace) const {
    const VesselSurface::Cap& end = caps_[1];
    const Centreline line(trace, caps_[0], &end);
    const std::vector<double> ends = line.cell_ends(length_, widest_, most_);
    Limb limb;
    if (slice(line, std::span(ends).first(ends.size() - 1), limb).size() < ends.size() - 1)
      return {};
    const TubeSection last(wall_.shell.points(Eigen::all, end.rim).rowwise().reverse(),
                           {end.centre, end.normal}, end.axis, limb.sections.back().first());
    if (!follows(last, limb.sections.back())) return {};
    limb.sections.push_back(last);
    return limb;
  }

  std::optional<Limb> limb_on(Trace trace, std::size_t cap) {
    if (!shorten(trace)) return {};
    if (Trace rest = trace; !shorten(rest)) return {};
    const Centreline line(trace, caps_[cap], nullptr);
    const std::vector<double> ends = line.cell_ends(length_, widest_, most_);
    Limb limb{cap};
    const std::vector<Outline> outlines = slice(line, ends, limb);
    if (outlines.size() < ends.size()) {
      // It ends before the place that has failed.
      double reached = 0;
      std::size_t count = 1;
      for (; count < trace.stations.size() && reached < ends[outlines.size()]; ++count)
        reached += (trace.stations[count].centre - trace.stations[count - 1].centre).norm();
      trace.stations.resize(count);
      return limb_on(std::move(trace), cap);
    }
    const Plane& last = outlines.back().plane;
    const std::optional<Outline> back = wall_.outline({last.point, -last.normal});
    if (back) limb.cut = Cut::above(wall_.shell, *back, trace.nodes);
    if (!limb.cut ||
        std::ranges::any_of(limb.cut->nodes, [&](int node) { return cut_nodes_[node]; }))
      return limb_on(std::move(trace), cap);
    for (const int node : limb.cut->nodes) cut_nodes_[node] = true;
    taken_.push_back(last.point);
    most_ -= static_cast<double>(ends.size());
    return limb;
  }

  const std::vector<VesselSurface::Cap>& caps_;
  const SlicedWall& wall_;
  Graph ring_;
  double widest_;
  double length_;
  double steepest_;
  double most_;
  std::vector<bool> cut_nodes_;
  std::vector<Point3> taken_;  ///< The inner end of each limb.
};

}  // namespace

std::vector<Limb> find_limbs(const VesselSurface& surface, const SlicedWall& wall, double length,
                             double steepest, double most_sections) {
  return LimbFinder(surface, wall, length, steepest, most_sections).find();
}

}  // namespace intima
