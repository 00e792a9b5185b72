#include "intima/meshes/mesher/throats.h"

#include <numbers>
#include <unordered_set>

#include "intima/linalg/graph.h"

namespace intima {
namespace {

/// Among the planes that hold a line across the lumen.
std::optional<Outline> smallest_through(const SlicedWall& wall, const Point3& middle,
                                        const Point3& across) {
  constexpr int turns = 8;
  const Point3 side = across.unitOrthogonal();
  std::optional<Outline> smallest;
  for (int i = 0; i < turns; ++i) {
    const double turn = i * std::numbers::pi / turns;
    std::optional<Outline> found =
        wall.outline({middle, std::cos(turn) * side + std::sin(turn) * across.cross(side)});
    if (found && (!smallest || found->area < smallest->area)) smallest = std::move(found);
  }
  return smallest;
}

bool is_throat(const SlicedWall& wall, const Outline& section) {
  return std::ranges::all_of(std::array{-1, 1}, [&](int side) {
    const auto beside =
        wall.outline({section.plane.point + side * section.radius() * section.plane.normal,
                      section.plane.normal});
    return beside && beside->area > 1.3 * section.area;
  });
}

/// Shifts and tilts a plane in ever shorter steps, while that makes its section smaller.
std::optional<Outline> narrowest_near(const SlicedWall& wall, const Plane& start) {
  std::optional<Outline> best = wall.outline(start);
  for (int halvings = 0, tries = 0; best && halvings < 5 && tries < 40; ++tries) {
    const double step = std::ldexp(0.1, -halvings);
    const Plane from = best->plane;
    const double before = best->area;
    const Point3 side = from.normal.unitOrthogonal();
    for (int way = 0; way < 27; ++way) {
      const Point3 signs =
          Eigen::Vector3i(way % 3 - 1, way / 3 % 3 - 1, way / 9 - 1).cast<double>();
      const Point3 tilt = signs.x() * side + signs.y() * from.normal.cross(side);
      std::optional<Outline> found =
          wall.outline({from.point + step * signs.z() * best->radius() * from.normal,
                        (from.normal + step * tilt).normalized()});
      if (found && found->area < best->area) best = std::move(found);
    }
    if (best->area > (1 - 1e-4) * before) ++halvings;
  }
  return best;
}

}  // namespace

std::vector<Throat> find_throats(const SlicedWall& wall) {
  const Shell& shell = wall.shell;
  // From edges, since no triangle faces across a throat whose own edge is sharp.
  std::vector<int> edges;
  for (int edge = 0; edge < shell.edges(); ++edge)
    if (shell.opposite[edge] > edge) edges.push_back(edge);
  Points middles(3, edges.size());
  Points ways(3, edges.size());
  for (Index i = 0; const int edge : edges) {
    middles.col(i) = (shell.points.col(shell.from(edge)) + shell.points.col(shell.to(edge))) / 2;
    ways.col(i++) = -(shell.area_vector(edge / 3).normalized() +
                      shell.area_vector(shell.opposite[edge] / 3).normalized())
                         .normalized();
  }
  const PointSearch near(middles);
  std::vector<bool> tried(edges.size());
  std::vector<Outline> found;
  for (Index i = 0; i < middles.cols(); ++i) {
    const Point3 start = middles.col(i);
    const Point3 inwards = ways.col(i);
    if (tried[i] || inwards.isZero()) continue;
    const TriangleSearch::Hit hit = wall.search.exit(start, inwards);
    if (hit.triangle < 0) continue;
    std::optional<Outline> section = smallest_through(wall, (start + hit.point) / 2, inwards);
    if (!section) continue;
    const double reach = std::min((hit.point - start).norm() / 2, section->radius()) / 2;
    // Those that face another way have other sections, as on the two sides of a sharp throat.
    near.search(start, reach, [&](int other) {
      tried[other] = tried[other] || ((middles.col(other) - start).norm() < reach &&
                                      ways.col(other).dot(inwards) > 0.9);
    });
    if (is_throat(wall, *section)) found.push_back(std::move(*section));
  }
  // Of those that overlap, only the narrowest counts.
  std::ranges::sort(found, {}, &Outline::area);
  std::vector<Throat> throats;
  for (Outline& section : found)
    if (std::ranges::none_of(throats, [&](const Throat& throat) {
          return (throat.outline.plane.point - section.plane.point).norm() < 1.5 * section.radius();
        }))
      throats.push_back({narrowest_near(wall, section.plane).value_or(section)});
  return throats;
}

bool restore_throats(std::vector<Throat>& throats, const std::vector<Triangle>& triangles,
                     Points& points) {
  if (throats.empty()) return true;
  const Points before = points;
  const SlicedWall made(before, triangles);
  const Graph ring = Graph::joining(points.cols(), triangles);
  std::vector<bool> held(points.cols());
  for (int edge = 0; edge < made.shell.edges(); ++edge)
    if (made.shell.opposite[edge] < 0) held[made.shell.from(edge)] = true;
  bool resolved = true;
  for (auto& [throat, fineness] : throats) {
    const std::optional<Outline> found = narrowest_near(made, throat.plane);
    if (!found) continue;
    const double strain = std::clamp(throat.radius() / found->radius() - 1, -0.1, 0.1);
    if (strain < -0.04) fineness /= 2;
    resolved = resolved && strain >= -0.04;
    const Plane& plane = found->plane;
    std::vector<int> nodes = {made.shell.from(found->edges[0])};
    std::unordered_set<int> met = {nodes[0]};
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const Point3 way = before.col(nodes[i]) - plane.point;
      const double height = plane.normal.dot(way) / found->radius();
      if (std::abs(height) >= 1 || way.norm() > 3 * found->radius() || held[nodes[i]]) continue;
      const Point3 outwards = way - plane.normal.dot(way) * plane.normal;
      points.col(nodes[i]) +=
          std::pow(1 - height * height, 2) * strain * found->radius() * outwards.normalized();
      for (const int other : ring[nodes[i]])
        if (met.insert(other).second) nodes.push_back(other);
    }
  }
  return resolved;
}

}  // namespace intima
