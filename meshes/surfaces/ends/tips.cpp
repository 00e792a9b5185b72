// An end is told by the wall inside growing balls round it. At the end of a tube, the opening of
// that part stops growing while its volume goes on. Both are integrals, which noise and the steps
// of voxels hardly change.
#include "intima/meshes/surfaces/ends/tips.h"

#include <boost/pending/disjoint_sets.hpp>

#include <numbers>
#include <queue>

#include "intima/linalg/graph.h"

namespace intima {
namespace {

constexpr double ball_growth = 1.12;
/// In radii. A sphere with a neck comes to 1.33 at most.
constexpr double least_tube = 1.55;
constexpr double least_stub = 1.1;
/// The length of a flat end counts so many times, since no sac is flat.
constexpr double weight_if_flat = 1.7;

/// The connected part of a wall that lies in a ball.
struct Hood {
  double radius() const { return std::sqrt(section.norm() / std::numbers::pi); }

  double reach = 0;                 ///< The ball's radius.
  Point3 section = Point3::Zero();  ///< The area vector of its opening, towards the tip.
  Point3 mouth = Point3::Zero();    ///< The middle of that.
  Point3 middle = Point3::Zero();   ///< Of its volume.
  double volume = 0;
  double spread = 0;  ///< The mean distance of the opening's edge from its middle.
  double length = 0;  ///< In radii: that of a cylinder with its volume and its widest late section.
  std::vector<int> nodes;
  bool open = false;  ///< It has reached an opening of the wall.
};

class TipFinder {
 public:
  explicit TipFinder(const SlicedWall& wall)
      : wall_(wall),
        points_(wall.shell.points),
        around_(Graph::around(points_.cols(), wall.shell.triangles)),
        ring_(Graph::joining(points_.cols(), wall.shell.triangles)),
        node_marks_(points_.cols()),
        triangle_marks_(wall.shell.size()) {}

  Tips find(double shortest) {
    Tips found;
    std::vector<Hood> stubs;
    std::vector<bool> taken(points_.cols());
    const auto is_taken = [&](int node) { return taken[node]; };
    for (const auto& [prominence, node] : peaks()) {
      if (taken[node]) continue;
      const Hood hood = centred_hood(node, shortest, 12 * prominence);
      if (hood.length >= least_stub && hood.length < least_tube) stubs.push_back(hood);
      if (hood.length < least_tube) continue;
      std::optional<Cut> cut = cut_of(hood);
      if (!cut || std::ranges::any_of(cut->nodes, is_taken)) continue;
      for (const int inside : cut->nodes) taken[inside] = true;
      found.cuts.push_back(std::move(*cut));
    }
    for (const Hood& stub : stubs) {
      if (std::ranges::any_of(stub.nodes, is_taken)) continue;
      for (const int node : stub.nodes) taken[node] = true;
      found.stubs.emplace_back(points_.col(stub.nodes[0]));
    }
    return found;
  }

  std::optional<Cut> find_at(int node) {
    const Hood hood = centred_hood(node, 0, INFINITY);
    return hood.length > 0.3 ? cut_of(hood) : std::nullopt;
  }

 private:
  /// Along the wall's edges. `order` gets the nodes, from the nearest on.
  Vector distances_from(int source, std::vector<int>& order) const {
    Vector distances = Vector::Constant(points_.cols(), INFINITY);
    std::priority_queue<std::pair<double, int>> front;
    order.clear();
    for (front.emplace(distances[source] = 0, source); !front.empty();) {
      const auto [nearness, node] = front.top();
      front.pop();
      if (-nearness > distances[node]) continue;
      order.push_back(node);
      for (const int other : ring_[node])
        if (const double way = (points_.col(other) - points_.col(node)).norm() - nearness;
            way < distances[other])
          front.emplace(-(distances[other] = way), other);
    }
    return distances;
  }

  /// The nodes that lie further from one end than all round them, with how far each stands out:
  /// the drop to the pass that leads to a higher one. The most prominent comes first.
  std::vector<std::pair<double, int>> peaks() const {
    std::vector<int> order;
    distances_from(wall_.shell.from(0), order);
    const Vector heights = distances_from(order.back(), order);
    const double highest = heights[order.back()];
    std::vector<std::pair<double, int>> found = {{highest, order.front()}, {highest, order.back()}};
    boost::disjoint_sets_with_storage<> hills(points_.cols());
    std::vector<int> peak_of(points_.cols(), -1);
    for (auto node = order.rbegin(); node != order.rend(); ++node) {
      int peak = peak_of[*node] = *node;
      for (const int other : ring_[*node]) {
        if (peak_of[other] < 0 || hills.find_set(other) == hills.find_set(*node)) continue;
        int lower = peak_of[hills.find_set(other)];
        if (heights[lower] >= heights[peak]) std::swap(lower, peak);
        if (lower != *node) found.emplace_back(heights[lower] - heights[*node], lower);
        hills.union_set(other, *node);
        peak_of[hills.find_set(*node)] = peak;
      }
    }
    std::stable_sort(found.begin(), found.end(), [](auto a, auto b) { return a.first > b.first; });
    return found;
  }

  /// From the ball's centre, the corners of the part of a triangle that is inside it.
  std::vector<Point3> clipped(int triangle, const Point3& centre, double reach, Hood& hood,
                              std::vector<std::array<Point3, 2>>& mouth) const {
    const Shell& shell = wall_.shell;
    std::vector<Point3> polygon;
    std::array<Point3, 2> chord;
    bool crosses = false;
    for (int edge = 3 * triangle; edge < 3 * triangle + 3; ++edge) {
      const bool inside = node_marks_[shell.from(edge)] == mark_;
      Point3 in = points_.col(shell.from(edge)) - centre;
      Point3 out = points_.col(shell.to(edge)) - centre;
      if (inside) polygon.push_back(in);
      hood.open = hood.open || (inside && shell.opposite[edge] < 0);
      if (inside == (node_marks_[shell.to(edge)] == mark_)) continue;
      if (!inside) in.swap(out);
      const Point3 way = (out - in).normalized();
      const double along = in.dot(way);
      const double rest = std::max(along * along + reach * reach - in.squaredNorm(), 0.0);
      chord[inside ? 0 : 1] = polygon.emplace_back(in + (std::sqrt(rest) - along) * way);
      crosses = true;
    }
    if (crosses) mouth.push_back(chord);
    return polygon;
  }

  Hood hood_in(int seed, const Point3& centre, double reach) {
    Hood hood{reach};
    hood.nodes = {seed};
    node_marks_[seed] = ++mark_;
    for (std::size_t i = 0; i < hood.nodes.size(); ++i)
      for (const int other : ring_[hood.nodes[i]])
        if ((points_.col(other) - centre).squaredNorm() < reach * reach &&
            std::exchange(node_marks_[other], mark_) != mark_)
          hood.nodes.push_back(other);
    const auto add_cone = [&](const Point3& a, const Point3& b, const Point3& c) {
      const double volume = a.cross(b).dot(c) / 6;
      hood.volume += volume;
      hood.middle += volume * (a + b + c) / 4;
    };
    std::vector<std::array<Point3, 2>> mouth;
    for (const int node : hood.nodes) {
      for (const int t : around_[node]) {
        if (std::exchange(triangle_marks_[t], mark_) == mark_) continue;
        const std::vector<Point3> polygon = clipped(t, centre, reach, hood, mouth);
        for (std::size_t k = 2; k < polygon.size(); ++k)
          add_cone(polygon[0], polygon[k - 1], polygon[k]);
      }
    }
    double girth = 1e-300;
    for (const auto& [a, b] : mouth) {
      girth += (b - a).norm();
      hood.mouth += (b - a).norm() * (a + b) / 2;
      hood.section += a.cross(b) / 2;
    }
    hood.mouth /= girth;
    for (const auto& [a, b] : mouth) {
      add_cone(hood.mouth, b, a);
      hood.spread += (b - a).norm() / girth * ((a + b) / 2 - hood.mouth).norm();
    }
    hood.middle = centre + hood.middle / hood.volume;
    hood.mouth += centre;
    return hood;
  }

  /// The first hood that is a tube, or else the one that comes nearest.
  Hood longest_hood(int seed, const Point3& centre, double shortest, double furthest) {
    double reach = INFINITY;
    for (const int other : ring_[seed])
      if (other != seed) reach = std::min(reach, (points_.col(other) - centre).norm());
    reach = std::max({1.5 * reach, 1.5 * (points_.col(seed) - centre).norm(), shortest / 3});
    Hood best;
    std::vector<double> radii;
    for (; reach < furthest && best.length < least_tube && radii.size() < 100;
         reach *= ball_growth) {
      Hood hood = hood_in(seed, centre, reach);
      const double radius = radii.emplace_back(hood.radius());
      // On the side of a tube the opening parts in two, and past a sac it shrinks to a neck.
      if (hood.open || !(hood.spread <= 1.35 * radius) || radius <= 0.65 * std::ranges::max(radii))
        break;
      if (reach < shortest || radii.size() < 4 || hood.nodes.size() < 6) continue;
      const double widest = *std::max_element(radii.end() - 4, radii.end());
      hood.length = hood.volume / (std::numbers::pi * std::pow(widest, 3));
      double height = 0;
      for (const int node : hood.nodes)
        height = std::max(height, hood.section.normalized().dot(points_.col(node) - hood.mouth));
      if (height > shortest && hood.length * widest > 0.8 * height) hood.length *= weight_if_flat;
      if (hood.length > best.length) best = std::move(hood);
    }
    return best;
  }

  /// A peak may lie on the shoulder of an end, so the balls move to the axis.
  Hood centred_hood(int seed, double shortest, double furthest) {
    Hood hood = longest_hood(seed, points_.col(seed), shortest, furthest);
    for (int round = 0; round < 2 && hood.length > 0.6; ++round) {
      const TriangleSearch::Hit tip = wall_.search.exit(hood.middle, hood.middle - hood.mouth);
      if (tip.triangle < 0) break;
      Index corner = 0;
      tip.weights.maxCoeff(&corner);
      Hood centred = longest_hood(wall_.shell.triangles[tip.triangle][corner], tip.point, shortest,
                                  1.5 * hood.reach);
      if (centred.length < std::min(hood.length, least_tube)) break;
      hood = std::move(centred);
    }
    return hood;
  }

  /// Parallel outlines from the hood's mouth to its tip.
  std::vector<Outline> slices_of(const Hood& hood, const Point3& axis) const {
    std::vector<Outline> slices;
    const double step = 0.1 * hood.radius();
    Point3 place = hood.mouth;
    for (int k = 0; k * step < 1.2 * hood.reach; ++k) {
      std::optional<Outline> next = wall_.outline({place, axis});
      const bool own = next && (next->plane.point - place).norm() < hood.radius() &&
                       next->radius() < 1.5 * hood.radius();
      if (own) place = slices.emplace_back(std::move(*next)).plane.point;
      if (!own && !slices.empty()) break;
      place += step * axis;
    }
    return slices;
  }

  /// The last slice that is nearly as wide as those just behind it.
  static std::size_t last_whole(const std::vector<Outline>& slices) {
    std::size_t last = slices.size() - 1;
    for (; last > 0; --last) {
      const std::size_t first = last - std::min<std::size_t>(last, 7);
      double behind = 0;
      for (std::size_t k = first; k < last; ++k) behind += slices[k].area;
      if (slices[last].area * static_cast<double>(last - first) >= 0.95 * behind) break;
    }
    // The last of the rounding would still be a nozzle.
    for (int k = 0; k < 3 && last > 0 && slices[last - 1].area > 1.002 * slices[last].area; ++k)
      --last;
    return last;
  }

  std::optional<Cut> cut_of(const Hood& hood) const {
    std::vector<Outline> slices = slices_of(hood, (hood.middle - hood.mouth).normalized());
    if (slices.empty()) return {};
    // The middles of the whole slices tell the axis better.
    if (const std::size_t last = last_whole(slices); last >= 8)
      slices = slices_of(hood, (slices[last - 2].plane.point - slices[0].plane.point).normalized());
    if (slices.empty()) return {};
    for (std::size_t k = last_whole(slices) + 1; k-- > 0;)
      if (auto cut = Cut::above(wall_.shell, slices[k], 2 * hood.nodes.size());
          cut && cut->volume > 0)
        return cut;
    return {};
  }

  const SlicedWall& wall_;
  const Points& points_;
  Graph around_;
  Graph ring_;
  std::vector<int> node_marks_;
  std::vector<int> triangle_marks_;
  int mark_ = 0;
};

}  // namespace

Tips find_tips(const SlicedWall& wall, double shortest) {
  return TipFinder(wall).find(shortest);
}

std::optional<Cut> cut_tip_at(const SlicedWall& wall, int node) {
  return TipFinder(wall).find_at(node);
}

}  // namespace intima
