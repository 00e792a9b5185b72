#include "intima/meshes/mesher/remesh.h"

#include <numbers>
#include <queue>

#include "intima/meshes/mesher/throats.h"
#include "intima/meshes/mesher/wall_editor.h"
#include "intima/meshes/surfaces/repair.h"

namespace intima {
namespace {

constexpr double steepest_growth = 0.2;  ///< Of the size, per distance.

class Remesher : WallEditor {
 public:
  Remesher(const VesselSurface& surface, const SlicedWall& given,
           const std::vector<Throat>& throats, const RemeshPlan& plan)
      : WallEditor(surface.walls.mesh.points, given.shell.triangles, surface.caps),
        surface_(surface),
        search_(given.search),
        cell_size_(plan.cell_size),
        rough_(plan.rough),
        widest_(plan.widest),
        narrowest_(std::ranges::min(surface.caps, {}, &VesselSurface::Cap::bore).bore()),
        throats_(throats) {}

  EvenWall run(std::size_t most) {
    for (int round = 0; round < 10; ++round) {
      if (round == 0 || round == 1 || round == 3) choose_sizes(round == 3 && !rough_, most);
      collapse_short_edges();
      split_long_edges(std::max(most, triangles.size() + most / 2));
      collapse_short_edges();
      if (round < 8) even_out_density();
      flip_edges(round > 0 && round < 8);
      relax();
    }
    for (int round = 0; round < 3; ++round) {
      flip_edges(false);
      relax();
    }
    for (int round = 0; round < 3; ++round) {
      keep_volume();
      round_creases();
    }
    return result();
  }

 private:
  /// That of the largest ball that touches the wall from inside, by rays to the far side.
  double radius_at(int node) const {
    const Point3 inwards = -normal(node);
    if (inwards.isZero()) return widest_;
    const Point3 side = inwards.unitOrthogonal();
    const Point3 origin = nodes[node].point + 0.01 * narrowest_ * inwards;
    std::array<double, 7> found{};
    for (int i = 0; i < 7; ++i) {
      const double turn = i * std::numbers::pi / 3;
      const Point3 way = inwards + (i == 6 ? 0 : 0.5) * (std::cos(turn) * side +
                                                         std::sin(turn) * inwards.cross(side));
      const TriangleSearch::Hit hit = search_.exit(origin, way);
      const Point3 chord = hit.point - nodes[node].point;
      found[i] = hit.triangle < 0 ? widest_ : chord.squaredNorm() / (2 * chord.dot(inwards));
    }
    // The shortest may have met a bump, or the side beyond a corner.
    std::sort(found.begin(), found.end());
    const int cap = nodes[node].cap;
    return std::clamp(found[3], 0.1 * narrowest_,
                      cap < 0 ? widest_ : std::min(surface_.caps[cap].bore(), widest_));
  }

  /// The least radius of curvature along the edges at a node.
  double tightest_bend(int node) const {
    double radius = INFINITY;
    for (const int other : neighbours(node))
      if (nodes[node].cap < 0 && nodes[other].cap < 0)
        radius = std::min(radius, (nodes[other].point - nodes[node].point).norm() /
                                      (normal(other) - normal(node)).norm());
    return radius;
  }

  /// With `by_bends`, a tight bend gets cells of down to half the size.
  void choose_sizes(bool by_bends, std::size_t most) {
    const int count = static_cast<int>(nodes.size());
    const int stride = 1 + count / 30000;
    Points samples(3, (count + stride - 1) / stride);
    Vector radii(samples.cols());
    for (int i = 0; i < samples.cols(); ++i) {
      samples.col(i) = nodes[i * stride].point;
      radii[i] = radius_at(i * stride);
    }
    const PointSearch sampled(samples);
    for (int node = 0; node < count; ++node) {
      const Point3& point = nodes[node].point;
      double radius = radii[sampled.nearest(point)];
      double share = cell_size_ / widest_;
      for (const auto& [throat, fineness] : throats_) {
        if (std::abs(throat.plane.height(point)) > throat.radius() / 2 ||
            (point - throat.plane.point).norm() > 1.5 * throat.radius())
          continue;
        radius = std::min(radius, throat.radius());
        const double off_edge = (throat.points.colwise() - point).colwise().norm().minCoeff();
        share = std::min(share, std::clamp(off_edge / radius, fineness, 1.0) / cells_in_a_radius);
      }
      nodes[node].size =
          share * (by_bends ? std::clamp(2 * tightest_bend(node), radius / 2, radius) : radius);
    }
    for (int pass = 0; pass < 3; ++pass) {
      for (Node& node : nodes) {
        double sum = 0;
        for (const int t : node.triangles)
          for (const int corner : triangles[t])
            sum += std::min(nodes[corner].size, 1.3 * node.size);
        node.size = sum / (3.0 * static_cast<double>(node.triangles.size()));
      }
    }
    limit_growth();
    double needed = 0;
    for (const Triangle& triangle : triangles)
      needed += area_vector(triangle).norm() /
                (0.433 * nodes[triangle[0]].size * nodes[triangle[1]].size);
    if (needed > static_cast<double>(most)) throw std::length_error("too many triangles");
  }

  void limit_growth() {
    std::priority_queue<std::pair<double, int>> smallest;
    for (int node = 0; node < std::ssize(nodes); ++node) smallest.emplace(-nodes[node].size, node);
    while (!smallest.empty()) {
      const auto [size, node] = smallest.top();
      smallest.pop();
      if (-size > nodes[node].size) continue;
      for (const int other : neighbours(node)) {
        const double limit =
            -size + steepest_growth * (nodes[other].point - nodes[node].point).norm();
        if (limit < nodes[other].size) smallest.emplace(-(nodes[other].size = limit), other);
      }
    }
  }

  Point3 on_rim(int cap, const Point3& target) const {
    const Points& points = surface_.walls.mesh.points;
    const std::vector<int>& rim = surface_.caps[cap].rim;
    Point3 best = points.col(rim[0]);
    for (std::size_t i = 0; i < rim.size(); ++i) {
      const Point3 a = points.col(rim[i]);
      const Point3 b = points.col(rim[(i + 1) % rim.size()]);
      const Point3 point = a + share_along(a, b, target) * (b - a);
      if ((point - target).squaredNorm() < (best - target).squaredNorm()) best = point;
    }
    return best;
  }

  Point3 between_rim_neighbours(int node) const {
    const Node& ahead = nodes[along_rim(node, true)];
    const Node& behind = nodes[along_rim(node, false)];
    const double share =
        (behind.size + nodes[node].size) / (behind.size + ahead.size + 2 * nodes[node].size);
    return behind.point + share * (ahead.point - behind.point);
  }

  Point3 middle_of_fan(int node) const {
    Point3 sum = Point3::Zero();
    double weights = 0;
    for (const int t : nodes[node].triangles) {
      const auto& [a, b, c] = triangles[t];
      const double weight = area_vector(triangles[t]).norm() /
                                std::pow(nodes[a].size + nodes[b].size + nodes[c].size, 2) +
                            1e-9;
      sum += weight * (nodes[a].point + nodes[b].point + nodes[c].point) / 3;
      weights += weight;
    }
    return sum / weights;
  }

  /// Moves each node along the surface to the middle of its neighbours.
  void relax() {
    for (int node = 0; node < std::ssize(nodes); ++node) {
      Point3& point = nodes[node].point;
      if (nodes[node].cap >= 0) {
        point = on_rim(nodes[node].cap, between_rim_neighbours(node));
        continue;
      }
      const Point3 up = normal(node);
      const Point3 move = middle_of_fan(node) - point;
      point += 1.5 * (move - move.dot(up) * up);
      const Point3 found = search_.nearest(point, up).point;
      if ((found - point).norm() < nodes[node].size) point = found;
    }
  }

  /// Flat triangles cut a round vessel short. The mean gap over a triangle is that at the middles
  /// of its edges, and the nodes move out by it.
  void keep_volume() {
    std::vector<Point3> moves(nodes.size(), Point3::Zero());
    for (int node = 0; node < std::ssize(nodes); ++node) {
      if (nodes[node].cap >= 0) continue;
      const Point3 up = normal(node);
      const Ring ring = neighbours(node);
      double gap = 0;
      for (const int other : ring) {
        const Point3 middle = (nodes[node].point + nodes[other].point) / 2;
        gap +=
            (search_.nearest(middle, up).point - middle).dot(up) / static_cast<double>(ring.size());
      }
      moves[node] = std::clamp(gap, -0.1 * nodes[node].size, 0.1 * nodes[node].size) * up;
    }
    for (std::size_t node = 0; node < nodes.size(); ++node) nodes[node].point += moves[node];
  }

  /// A wall that runs on in a cap's plane leaves no room for layers. It is bent away from that.
  void bend_lips(std::vector<int>& moved) {
    for (const Triangle& triangle : triangles) {
      const int cap =
          std::max({nodes[triangle[0]].cap, nodes[triangle[1]].cap, nodes[triangle[2]].cap});
      if (cap < 0 || area_vector(triangle).normalized().dot(surface_.caps[cap].normal) < 0.85)
        continue;
      for (const int corner : triangle) {
        if (nodes[corner].cap >= 0) continue;
        nodes[corner].point -= 0.1 * nodes[corner].size * surface_.caps[cap].normal;
        for (const int other : neighbours(corner))
          if (nodes[other].cap < 0 && other != corner) moved.push_back(other);
      }
    }
  }

  /// Layers cannot turn a sharp corner, such as that between two branches.
  void round_creases() {
    for (int pass = 0; pass < 20; ++pass) {
      std::vector<int> creased;
      bend_lips(creased);
      for (const Triangle& triangle : triangles) {
        const Point3 up = area_vector(triangle).normalized();
        const bool thin = least_sine(nodes[triangle[0]].point, nodes[triangle[1]].point,
                                     nodes[triangle[2]].point) < 0.35;
        for (int i = 0; i < 3; ++i)
          if (const int other = left_of(triangle[(i + 1) % 3], triangle[i]);
              thin || (other >= 0 &&
                       area_vector(triangles[other]).normalized().dot(up) < (rough_ ? 0.8 : 0.6)))
            creased.insert(creased.end(), triangle.begin(), triangle.end());
      }
      if (creased.empty()) return;
      std::sort(creased.begin(), creased.end());
      creased.erase(std::unique(creased.begin(), creased.end()), creased.end());
      for (const int node : creased) {
        Point3& point = nodes[node].point;
        if (nodes[node].cap >= 0)
          point += 0.2 * (between_rim_neighbours(node) - point);
        else
          point += 0.7 * (middle_of_fan(node) - point);
      }
      flip_edges(false);
    }
  }

  EvenWall result() const {
    EvenWall wall{Points(3, nodes.size()),
                  triangles,
                  Vector(nodes.size()),
                  {},
                  std::vector<std::vector<int>>(surface_.caps.size())};
    for (int node = 0; node < std::ssize(nodes); ++node) {
      wall.points.col(node) = nodes[node].point;
      wall.sizes[node] = nodes[node].size;
      if (nodes[node].cap < 0 || !wall.rims[nodes[node].cap].empty()) continue;
      std::vector<int>& rim = wall.rims[nodes[node].cap];
      for (int at = node; (rim.empty() || at != node) && rim.size() < nodes.size();
           at = along_rim(at, true))
        rim.push_back(at);
    }
    // Each cap keeps its area.
    for (auto rim = wall.rims.begin(); const VesselSurface::Cap& cap : surface_.caps) {
      const VesselSurface::Cap made(wall.points, *rim++);
      for (const int node : made.rim)
        wall.points.col(node) =
            made.centre + cap.radius() / made.radius() * (wall.points.col(node) - made.centre);
    }
    wall.radii = wall.sizes * widest_ / cell_size_;
    return wall;
  }

  const VesselSurface& surface_;
  const TriangleSearch& search_;
  double cell_size_;
  bool rough_;
  double widest_;
  double narrowest_;
  const std::vector<Throat>& throats_;
};

}  // namespace

EvenWall remesh(const VesselSurface& surface, const SlicedWall& given, const RemeshPlan& plan) {
  std::vector<Throat> throats = find_throats(given);
  for (int halvings = 0;; ++halvings) {
    EvenWall wall = Remesher(surface, given, throats, plan).run(plan.most_triangles);
    if (restore_throats(throats, wall.triangles, wall.points)) return wall;
    if (halvings == 4)
      refuse_at(surface.walls.file,
                std::ranges::min(throats, {}, &Throat::fineness).outline.plane.point,
                "a throat's edge is too sharp for the cells to keep its area. Round it, or give a "
                "mesh of tetrahedra.");
  }
}

}  // namespace intima
