#include "intima/meshes/surfaces/outline.h"

#include <numbers>

#include "intima/linalg/least_squares.h"

namespace intima {
namespace {

/// The tangent of the least slant that counts: half a degree. Facets alone cause that much.
constexpr double least_slant = 0.009;

int rising_edge(const Shell& shell, const Plane& plane, int triangle) {
  for (int edge = 3 * triangle; edge < 3 * triangle + 3; ++edge)
    if (plane.height(shell.points.col(shell.from(edge))) <= 0 &&
        plane.height(shell.points.col(shell.to(edge))) > 0)
      return edge;
  return -1;
}

std::optional<Outline> outline_from(const Shell& shell, const Plane& plane, int first) {
  Outline outline{plane};
  for (int edge = first; outline.edges.empty() || edge != first;) {
    if (edge < 0 || shell.opposite[edge] < 0 || std::ssize(outline.edges) > shell.size()) return {};
    outline.edges.push_back(edge);
    edge = rising_edge(shell, plane, shell.opposite[edge] / 3);
  }
  const Index count = std::ssize(outline.edges);
  outline.points.resize(3, count);
  for (Index i = 0; i < count; ++i) {
    const Point3 low = shell.points.col(shell.from(outline.edges[i]));
    const Point3 high = shell.points.col(shell.to(outline.edges[i]));
    outline.points.col(i) = low + plane.share_between(low, high) * (high - low);
  }
  Point3 moment = Point3::Zero();
  for (Index i = 0; i < count; ++i) {
    const Point3 a = outline.points.col(i) - plane.point;
    const Point3 b = outline.points.col((i + 1) % count) - plane.point;
    const double slice = a.cross(b).dot(plane.normal) / 2;
    outline.area += slice;
    moment += slice * (a + b) / 3;
  }
  if (!(outline.area > 0)) return {};
  outline.plane.point += moment / outline.area;
  return outline;
}

}  // namespace

double Outline::radius() const {
  return std::sqrt(area / std::numbers::pi);
}

std::optional<Outline> SlicedWall::outline(const Plane& plane) const {
  const Point3 side = plane.normal.unitOrthogonal();
  Plane moved = plane;
  for (int attempt = 0; attempt < 3; ++attempt) {
    const TriangleSearch::Hit hit =
        search.exit(moved.point, 0.8 * side + 0.6 * plane.normal.cross(side));
    if (hit.triangle < 0) return {};
    if (const int edge = rising_edge(shell, moved, hit.triangle); edge >= 0)
      return outline_from(shell, moved, edge);
    // The plane runs along an edge.
    moved.point += 1e-6 * (hit.point - plane.point).norm() * plane.normal;
  }
  return {};
}

std::vector<Outline> SlicedWall::outlines_behind(const Plane& cap, double step, int most) const {
  std::vector<Outline> found;
  Point3 last = cap.point;
  for (int k = 1; k <= most; ++k) {
    std::optional<Outline> next =
        outline({last - (cap.height(last) + k * step) * cap.normal, cap.normal});
    if (!next && found.empty() && 2 * k < most) continue;  // The rim may be uneven.
    if (!next || (next->plane.point - last).norm() > 0.3 * next->radius() + 2 * step * k) break;
    last = next->plane.point;
    found.push_back(std::move(*next));
  }
  return found;
}

/// The centroids of parallel sections lie on the axis, however they slant. A parabola through them
/// gives its direction at the cap, even in a bend.
Point3 SlicedWall::axis_behind(const Plane& cap, double area) const {
  const double radius = std::sqrt(area / std::numbers::pi);
  std::vector<Outline> found = outlines_behind(cap, 0.1 * radius, 12);
  found.erase(std::find_if(found.begin(), found.end(),
                           [&](const Outline& outline) {
                             return std::abs(outline.area / found[0].area - 1) > 0.2;
                           }),
              found.end());
  if (found.size() < 4) return cap.normal;
  Matrix powers(found.size(), found.size() < 9 ? 2 : 3);
  Matrix centres(found.size(), 3);
  for (Index i = 0; i < powers.rows(); ++i) {
    const double height = cap.height(found[i].plane.point) / radius;
    for (Index k = 0; k < powers.cols(); ++k) powers(i, k) = std::pow(height, k);
    centres.row(i) = (found[i].plane.point - cap.point) / radius;
  }
  Point3 way;
  for (int d = 0; d < 3; ++d) way[d] = least_squares(powers, centres.col(d))[1];
  return way.cross(cap.normal).norm() > least_slant ? way.normalized() : cap.normal;
}

}  // namespace intima
