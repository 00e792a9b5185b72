#include "intima/meshes/surfaces/lids.h"

#include <numbers>
#include <unordered_set>
#include <utility>

namespace intima {
namespace {

using Cap = VesselSurface::Cap;

/// The mean sine and cosine between the normals of a cap and of the wall round it.
struct Slope {
  double across = 0;
  double along = 0;
  double aside = 0;  ///< 1 if the wall is all on one side of the cap, and 0 at a saddle.
};

/// Over a band of `depth` radii from these edges, since a rim may be rounded.
Slope slope_of(const Shell& shell, const std::vector<int>& edges, const Cap& cap, double depth) {
  std::unordered_set<int> seen;
  std::vector<std::pair<int, int>> band;  // A triangle, and the point of the rim that it is near.
  for (const int edge : edges) {
    if (seen.insert(edge / 3).second) band.emplace_back(edge / 3, shell.from(edge));
    if (shell.opposite[edge] >= 0) seen.insert(shell.opposite[edge] / 3);
  }
  Slope sum;
  double area = 0;
  for (std::size_t i = 0; i < band.size(); ++i) {
    const auto [t, start] = band[i];
    sum.across += shell.area_vector(t).cross(cap.normal).norm();
    sum.along += shell.area_vector(t).dot(cap.normal);
    sum.aside +=
        std::copysign(shell.area_vector(t).norm(), cap.normal.dot(shell.middle(t) - cap.centre));
    area += shell.area_vector(t).norm();
    if ((shell.middle(t) - shell.points.col(start)).norm() > depth * cap.radius()) continue;
    for (int edge = 3 * t; edge < 3 * t + 3; ++edge)
      if (const int other = shell.opposite[edge]; other >= 0 && seen.insert(other / 3).second)
        band.emplace_back(other / 3, start);
  }
  return area > 0 ? Slope{sum.across / area, std::abs(sum.along) / area, std::abs(sum.aside) / area}
                  : Slope{1, 0, 1};
}

std::vector<int> edges_beyond(const Shell& shell, const std::vector<int>& loop) {
  std::vector<int> edges;
  for (const int edge : loop)
    if (shell.opposite[edge] >= 0) edges.push_back(shell.opposite[edge]);
  return edges;
}

double length_of(const Shell& shell, int edge) {
  return (shell.points.col(shell.to(edge)) - shell.points.col(shell.from(edge))).norm();
}

double girth_of(const Shell& shell, const std::vector<int>& loop) {
  double girth = 0;
  for (const int edge : loop) girth += length_of(shell, edge);
  return girth;
}

/// Whether the girth is under so many times a circle's.
bool is_round(double girth, double area, double circles = 1.5) {
  return girth < circles * std::sqrt(4 * std::numbers::pi * area);
}

/// Grows the patches whose normals lie within 12 degrees of one direction. They may overlap.
class FacetGrower {
 public:
  FacetGrower(const Shell& shell, const std::vector<int>& groups)
      : shell_(shell), groups_(groups), normals_(shell.size()), marks_(shell.size()) {
    for (int t = 0; t < shell.size(); ++t)
      normals_[t] = shell.area_vector(t).normalized().cast<float>();
  }

  bool is_seed(int t) const {
    for (int edge = 3 * t; edge < 3 * t + 3; ++edge)
      if (const int other = shell_.opposite[edge];
          other < 0 || normals_[t].dot(normals_[other / 3]) < 0.997F)
        return false;
    return groups_[t] >= 0 && marks_[t] == 0;
  }

  /// About the seed's normal, and then again about the mean.
  Shell::Patch grow(int seed) {
    Shell::Patch patch;
    Point3 way = normals_[seed].cast<double>();
    for (int round = 0; round < 2; ++round) {
      const Eigen::Vector3f up = std::exchange(way, Point3::Zero()).normalized().cast<float>();
      patch = {{seed}};
      girth = 0;
      marks_[seed] = ++mark_;
      for (std::size_t i = 0; i < patch.triangles.size(); ++i) {
        const int t = patch.triangles[i];
        const Point3 vector = shell_.area_vector(t);
        way += vector;
        patch.area += vector.norm();
        for (int edge = 3 * t; edge < 3 * t + 3; ++edge) {
          const int other = shell_.opposite[edge] / 3;
          if (shell_.opposite[edge] < 0 || groups_[other] < 0)
            girth = INFINITY;
          else if (normals_[other].dot(up) < 0.978F)
            girth += length_of(shell_, edge);
          else if (std::exchange(marks_[other], mark_) != mark_)
            patch.triangles.push_back(other);
        }
      }
    }
    return patch;
  }

  double girth = 0;  ///< Of the last patch; infinite if it touches an opening or another group.

 private:
  const Shell& shell_;
  const std::vector<int>& groups_;
  std::vector<Eigen::Vector3f> normals_;
  std::vector<int> marks_;
  int mark_ = 0;
};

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
  if (std::min(creases[0], creases[1]) > std::max(0.0125 * shell.edges(), 100.0))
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

bool is_steep(const Shell& shell, const std::vector<int>& edges, const Cap& cap) {
  return slope_of(shell, edges, cap, 0.5).across >= 0.62;
}

bool is_lid(const Shell& shell, const Shell::Patch& patch, bool called) {
  if (!(patch.unevenness <= (called ? 1 : end_flatness))) return false;
  const std::vector<std::vector<int>> loops = shell.loops(patch.triangles);
  double all = 0;
  for (const std::vector<int>& loop : loops) all += cap_of(shell, loop).area;
  return std::any_of(loops.begin(), loops.end(), [&](const std::vector<int>& loop) {
    const Cap cap = cap_of(shell, loop);
    return cap.area > 0.98 * all && (called || (is_round(girth_of(shell, loop), cap.area, 2.2) &&
                                                is_steep(shell, edges_beyond(shell, loop), cap)));
  });
}

bool ends_a_tube(const Shell& shell, const Shell::Patch& patch) {
  const std::vector<std::vector<int>> loops = shell.loops(patch.triangles);
  if (loops.size() != 1 || patch.triangles.size() < 12) return false;
  const Cap cap = cap_of(shell, loops[0]);
  if (!is_round(girth_of(shell, loops[0]), cap.area)) return false;
  const Slope slope = slope_of(shell, edges_beyond(shell, loops[0]), cap, 2);
  return slope.along <= 0.35 && slope.aside >= 0.8;
}

std::vector<Shell::Patch> lids_with_soft_rims(const Shell& shell, const std::vector<int>& groups) {
  std::vector<int> left = groups;
  FacetGrower grower(shell, left);
  std::vector<Shell::Patch> lids;
  for (int seed = 0; seed < shell.size(); ++seed) {
    if (!grower.is_seed(seed)) continue;
    Shell::Patch patch = grower.grow(seed);
    if (patch.triangles.size() < 12 || !is_round(grower.girth, patch.area)) continue;
    std::sort(patch.triangles.begin(), patch.triangles.end());
    if (!is_lid(shell, patch) || !ends_a_tube(shell, patch)) continue;
    for (const int t : patch.triangles) left[t] = -1;
    lids.push_back(std::move(patch));
  }
  return lids;
}

}  // namespace intima
