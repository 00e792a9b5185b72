#include "intima/meshes/surfaces/ends/lids.h"

#include <numbers>
#include <unordered_set>
#include <utility>

namespace intima {
namespace {

using Cap = VesselSurface::Cap;

std::vector<int> edges_beyond(const Shell& shell, const std::vector<int>& loop) {
  std::vector<int> edges;
  for (const int edge : loop)
    if (shell.opposite[edge] >= 0) edges.push_back(shell.opposite[edge]);
  return edges;
}

double girth_of(const Shell& shell, const std::vector<int>& loop) {
  double girth = 0;
  for (const int edge : loop) girth += shell.length(edge);
  return girth;
}

/// Whether the girth is under 2.2 times a circle's.
bool is_round(double girth, double area) {
  return girth < 2.2 * std::sqrt(4 * std::numbers::pi * area);
}

}  // namespace

VesselSurface::Finish finish_of(const Shell& shell) {
  std::array<double, 2> creases{};  // A coarse tube has ridges alone, and a rough one furrows too.
  for (int edge = 0; edge < shell.edges(); ++edge) {
    if (shell.opposite[edge] < edge) continue;
    const Point3 own = shell.area_vector(edge / 3).normalized();
    const Point3 other = shell.area_vector(shell.opposite[edge] / 3).normalized();
    const Point3 way = shell.points.col(shell.to(edge)) - shell.points.col(shell.from(edge));
    if (own.dot(other) < 0.87) ++creases[own.cross(other).dot(way) > 0 ? 1 : 0];
  }
  using Finish = VesselSurface::Finish;
  // A small surface needs a larger share, since each of its junctions has furrows.
  if (std::min(creases[0], creases[1]) >
      std::max({0.0125 * shell.edges(), std::min(0.025 * shell.edges(), 100.0), 10.0}))
    return Finish::rough;
  return creases[0] + creases[1] > std::max(0.05 * shell.edges(), 100.0) ? Finish::faceted
                                                                         : Finish::smooth;
}

Cap cap_of(const Shell& shell, const std::vector<int>& loop) {
  std::vector<int> chain;
  chain.reserve(loop.size());
  for (const int edge : loop) chain.push_back(shell.from(edge));
  return {shell.points, std::move(chain)};
}

/// By the mean sine between their normals, over a band of half a radius, since a rim may be
/// rounded.
bool is_steep(const Shell& shell, const std::vector<int>& edges, const Cap& cap) {
  std::unordered_set<int> seen;
  std::vector<std::pair<int, int>> band;  // A triangle, and the point of the rim that it is near.
  for (const int edge : edges) {
    if (seen.insert(edge / 3).second) band.emplace_back(edge / 3, shell.from(edge));
    if (shell.opposite[edge] >= 0) seen.insert(shell.opposite[edge] / 3);
  }
  double across = 0;
  double area = 0;
  for (std::size_t i = 0; i < band.size(); ++i) {
    const auto [t, start] = band[i];
    across += shell.area_vector(t).cross(cap.normal).norm();
    area += shell.area_vector(t).norm();
    if ((shell.middle(t) - shell.points.col(start)).norm() > cap.radius() / 2) continue;
    for (int edge = 3 * t; edge < 3 * t + 3; ++edge)
      if (const int other = shell.opposite[edge]; other >= 0 && seen.insert(other / 3).second)
        band.emplace_back(other / 3, start);
  }
  return across >= 0.62 * area;
}

bool is_lid(const Shell& shell, const Shell::Patch& patch, bool called) {
  if (!(patch.unevenness <= (called ? 1 : end_flatness))) return false;
  const std::vector<std::vector<int>> loops = shell.loops(patch.triangles);
  double all = 0;
  for (const std::vector<int>& loop : loops) all += cap_of(shell, loop).area;
  return std::any_of(loops.begin(), loops.end(), [&](const std::vector<int>& loop) {
    const Cap cap = cap_of(shell, loop);
    return cap.area > 0.98 * all && (called || (is_round(girth_of(shell, loop), cap.area) &&
                                                is_steep(shell, edges_beyond(shell, loop), cap)));
  });
}

bool ends_a_tube(const SlicedWall& whole, const Shell::Patch& patch, VesselSurface::Finish finish) {
  const bool rough = finish == VesselSurface::Finish::rough;
  const bool few = patch.triangles.size() < 12;
  if (rough && few) return false;
  const std::vector<int> loop = std::ranges::max(whole.shell.loops(patch.triangles), {},
                                                 [](const auto& edges) { return edges.size(); });
  if (edges_beyond(whole.shell, loop).empty()) return true;  // It has points of its own.
  const Cap cap = cap_of(whole.shell, loop);
  // On a smooth wall, a flat part with a corner all round is seldom chance.
  const bool sure = finish == VesselSurface::Finish::smooth && !few;
  const int slices = sure ? 1 : 4;
  const double tolerance = sure ? 0.5 : rough ? 0.2 : 0.3;
  const std::vector<Outline> behind =
      whole.outlines_behind({cap.centre, -cap.normal}, (sure ? 0.25 : 0.2) * cap.radius(), slices);
  return std::ssize(behind) == slices && std::ranges::all_of(behind, [&](const Outline& outline) {
           return std::abs(outline.area / cap.area - 1) < tolerance;
         });
}

}  // namespace intima
