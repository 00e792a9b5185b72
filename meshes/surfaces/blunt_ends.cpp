#include "intima/meshes/surfaces/blunt_ends.h"

#include <numbers>
#include <optional>
#include <queue>
#include <set>
#include <unordered_set>
#include <utility>

namespace intima {
namespace {

class EndFinder {
 public:
  explicit EndFinder(const Shell& shell) : shell_(shell) {}

  std::vector<BluntEnd> find() const {
    // Ends lie furthest from a triangle that is itself at an end.
    const auto all = [](int) { return true; };
    const int first = spread(0, all).back();
    std::vector<int> order = spread(first, all);
    std::vector<int> rank(shell_.size());
    for (int i = 0; i < std::ssize(order); ++i) rank[order[i]] = i;
    order.push_back(first);
    std::vector<bool> tried(shell_.size());
    std::vector<BluntEnd> ends;
    std::set<int> taken;
    for (auto t = order.rbegin(); t != order.rend(); ++t) {
      bool furthest = true;
      for (int edge = 3 * *t; edge < 3 * *t + 3; ++edge)
        furthest = furthest && (beyond(edge) < 0 || rank[beyond(edge)] < rank[*t]);
      if (tried[*t] || !(furthest || *t == first)) continue;
      std::optional<BluntEnd> end = end_at(*t, tried);
      if (!end || std::any_of(end->nodes.begin(), end->nodes.end(),
                              [&](int node) { return taken.contains(node); }))
        continue;
      taken.insert(end->nodes.begin(), end->nodes.end());
      ends.push_back(std::move(*end));
    }
    return ends;
  }

 private:
  /// Triangles round a tip. The sum of their area vectors is that of the section which they span.
  struct Hood {
    std::vector<int> triangles;
    Point3 section = Point3::Zero();
    double area = 0;
  };

  int beyond(int edge) const {
    const int other = shell_.opposite[edge];
    return other >= 0 ? other / 3 : -1;
  }

  /// The triangles from the nearest to the furthest along the surface, while `goes_on`.
  std::vector<int> spread(int seed, const std::function<bool(int)>& goes_on) const {
    std::vector<int> order;
    std::unordered_set<int> met = {seed};
    std::priority_queue<std::pair<double, int>> front;
    for (front.emplace(0, seed); !front.empty();) {
      const auto [distance, t] = front.top();
      front.pop();
      order.push_back(t);
      if (!goes_on(t)) break;
      for (int edge = 3 * t; edge < 3 * t + 3; ++edge)
        if (const int other = beyond(edge); other >= 0 && met.insert(other).second)
          front.emplace(distance - (shell_.middle(other) - shell_.middle(t)).norm(), other);
    }
    return order;
  }

  /// Until its area is `sections` times that of its section. A hemisphere has 2, and each radius of
  /// tube adds 2.
  Hood hood_at(int seed, double sections) const {
    Hood hood;
    hood.triangles = spread(seed, [&](int t) {
      hood.section += shell_.area_vector(t);
      hood.area += shell_.area_vector(t).norm();
      return hood.area <= sections * hood.section.norm();
    });
    return hood;
  }

  /// The direction that the normals avoid.
  Point3 axis_of(const Hood& hood) const {
    Eigen::Matrix3d spread = 1e-6 * hood.area * Eigen::Matrix3d::Identity();
    for (const int t : hood.triangles)
      spread += shell_.area_vector(t) * shell_.area_vector(t).normalized().transpose();
    Point3 axis = hood.section;
    for (int round = 0; round < 30; ++round) axis = (spread.inverse() * axis).normalized();
    return axis;
  }

  std::optional<BluntEnd> end_at(int seed, std::vector<bool>& tried) const {
    Hood hood;
    // A seed on the shoulder gives a slanting section, so it moves to the middle.
    for (int round = 0; round < 3; ++round) {
      hood = hood_at(seed, 4);
      const Point3 axis = axis_of(hood);
      Point3 middle = Point3::Zero();
      double weights = 0;
      for (const int t : hood.triangles) {
        const double weight = shell_.area_vector(t).norm() *
                              std::pow(shell_.area_vector(t).normalized().dot(axis), 4);
        middle += weight * shell_.middle(t);
        weights += weight;
        tried[t] = tried[t] || round == 0;
      }
      seed = *std::min_element(hood.triangles.begin(), hood.triangles.end(), [&](int a, int b) {
        return (weights * shell_.middle(a) - middle).squaredNorm() <
               (weights * shell_.middle(b) - middle).squaredNorm();
      });
    }
    const double section = hood.section.norm();
    const double nearer = hood_at(seed, 2.5).section.norm();
    if (hood.triangles.size() < 20 || section < 0.88 * nearer || section > 1.4 * nearer) return {};
    return cut_of(hood);
  }

  /// As near to the tip as the section is nearly whole.
  std::optional<BluntEnd> cut_of(Hood hood) const {
    const Point3 normal = hood.section.normalized();
    const auto height = [&](int t) { return normal.dot(shell_.middle(t)); };
    std::sort(hood.triangles.begin(), hood.triangles.end(),
              [&](int a, int b) { return height(a) > height(b); });
    double section = 0;
    double moment = 0;
    Point3 centre = Point3::Zero();
    std::size_t count = 0;
    while (section < 0.88 * hood.section.norm()) {
      const int t = hood.triangles[count++];
      const double part = shell_.area_vector(t).dot(normal);
      section += part;
      moment += part * height(t);
      centre += part * shell_.middle(t);
    }
    const double level = height(hood.triangles[count - 1]);
    if (height(hood.triangles[0]) - level > 1.2 * std::sqrt(section / std::numbers::pi)) return {};
    centre /= section;
    BluntEnd end{centre + (level - normal.dot(centre)) * normal, normal, moment - level * section};
    const std::set<int> inside(hood.triangles.begin(), hood.triangles.end());
    std::set<int> met = {hood.triangles[0]};
    std::set<int> nodes;
    for (std::vector<int> waiting = {hood.triangles[0]}; !waiting.empty();) {
      const int t = waiting.back();
      waiting.pop_back();
      for (int edge = 3 * t; edge < 3 * t + 3; ++edge) {
        const auto is_cut = [&](int node) { return normal.dot(shell_.points.col(node)) > level; };
        if (is_cut(shell_.from(edge))) nodes.insert(shell_.from(edge));
        if (!is_cut(shell_.from(edge)) && !is_cut(shell_.to(edge))) continue;
        // The side of a tube, or an end that is open already.
        if (!inside.contains(beyond(edge))) return {};
        if (met.insert(beyond(edge)).second) waiting.push_back(beyond(edge));
      }
    }
    end.nodes.assign(nodes.begin(), nodes.end());
    return end;
  }

  const Shell& shell_;
};

}  // namespace

std::vector<BluntEnd> find_blunt_ends(const Shell& shell) {
  return EndFinder(shell).find();
}

void cut_off(const std::vector<BluntEnd>& ends, VolumeMesh& mesh) {
  std::vector<const BluntEnd*> end_of(mesh.points.cols());
  for (const BluntEnd& end : ends)
    for (const int node : end.nodes) end_of[node] = &end;
  std::map<std::pair<int, int>, int> crossings;
  const auto crossing = [&](int kept, int gone) {
    return crossings.try_emplace({kept, gone}, end_of.size() + crossings.size()).first->second;
  };
  for (VolumeMesh::Face& face : mesh.faces) {
    for (const Triangle& triangle : std::exchange(face.triangles, {})) {
      std::vector<int> polygon;
      for (int i = 0; i < 3; ++i) {
        const int a = triangle[i];
        const int b = triangle[(i + 1) % 3];
        if (end_of[a] == nullptr) polygon.push_back(a);
        if ((end_of[a] == nullptr) != (end_of[b] == nullptr))
          polygon.push_back(end_of[a] == nullptr ? crossing(a, b) : crossing(b, a));
      }
      for (std::size_t i = 2; i < polygon.size(); ++i)
        face.triangles.push_back({polygon[0], polygon[i - 1], polygon[i]});
    }
  }
  mesh.points.conservativeResize(3, std::ssize(end_of) + std::ssize(crossings));
  for (auto& [name, values] : mesh.fields) values.conservativeResize(mesh.points.cols());
  for (const auto& [edge, node] : crossings) {
    const Point3 kept = mesh.points.col(edge.first);
    const Point3 along = mesh.points.col(edge.second) - kept;
    const BluntEnd& end = *end_of[edge.second];
    mesh.points.col(node) =
        kept +
        std::clamp(end.normal.dot(end.centre - kept) / end.normal.dot(along), 1e-3, 1.0) * along;
    for (auto& [name, values] : mesh.fields) values[node] = values[edge.first];
  }
}

}  // namespace intima
