#include "intima/meshes/volumes/point_search.h"

#include <algorithm>
#include <numeric>

#include "intima/linalg/graph.h"

namespace intima {
namespace {

/// Whether a ball's diameter from a node of the wall passes through a cap, as on the long side of a
/// slanted cut.
std::vector<bool> balls_that_leave(const Surface& wall, const std::vector<Surface>& caps,
                                   const Vector& radii) {
  std::vector<bool> leaves(wall.size());
  for (const Surface& cap : caps) {
    const Point3 centre = cap.centre();
    const Point3 normal = cap.normal();
    const double reach = 1.1 * (cap.points.colwise() - centre).colwise().norm().maxCoeff();
    for (Index node = 0; node < wall.size(); ++node) {
      const Point3 offset = wall.points.col(node) - centre;
      const Point3 inwards = -wall.fluxes.col(node).normalized();
      if (inwards.dot(normal) <= 0 || offset.dot(normal) > 0.2 * reach) continue;
      const double way = std::max(-offset.dot(normal), 0.0) / inwards.dot(normal);
      if (way < 2 * radii[node] && (offset + way * inwards).norm() < reach) leaves[node] = true;
    }
  }
  return leaves;
}

void bound_at_caps(const Surface& wall, const std::vector<Surface>& caps, Vector& radii) {
  std::vector<bool> open = balls_that_leave(wall, caps, radii);
  std::vector<int> known;
  for (int node = 0; node < wall.size(); ++node)
    if (!open[node]) known.push_back(node);
  const Graph graph = Graph::joining(wall.size(), wall.triangles);
  for (const int node : breadth_first(graph, known)) {
    if (!open[node]) continue;
    double beside = INFINITY;
    for (const int other : graph[node])
      if (!open[other]) beside = std::min(beside, radii[other]);
    // A ball that only grazes the cap has found the far wall.
    if (radii[node] > 1.1 * beside) radii[node] = beside;
    open[node] = false;
  }
}

}  // namespace

PointSearch::PointSearch(const Points& points)
    : PointSearch(points.cols(), [&](int point) { return Box(Point3(points.col(point))); }) {
  points_ = points;
}

PointSearch::PointSearch(Index count, const std::function<Box(int)>& box_of) {
  std::vector<int> things(count);
  std::iota(things.begin(), things.end(), 0);
  std::vector<Box> boxes(count);
  std::transform(things.begin(), things.end(), boxes.begin(), box_of);
  tree_.init(things.begin(), things.end(), boxes.begin(), boxes.end());
}

int PointSearch::nearest(const Point3& target) const {
  int best = 0;
  double distance = INFINITY;
  search(target, distance, [&](int point) {
    const double to_point = (points_.col(point) - target).norm();
    if (to_point < distance) std::tie(best, distance) = std::pair(point, to_point);
  });
  return best;
}

Vector local_radii(const Surface& wall, const std::vector<Surface>& caps) {
  const PointSearch tree(wall.points);
  const double extent =
      (wall.points.rowwise().maxCoeff() - wall.points.rowwise().minCoeff()).norm();
  Vector radii(wall.size());
  for (Index node = 0; node < wall.size(); ++node) {
    const Point3 point = wall.points.col(node);
    const Point3 inwards = -wall.fluxes.col(node).normalized();
    double radius = extent;
    Point3 centre = point + radius * inwards;
    tree.search(centre, radius, [&](int other) {
      const Point3 chord = wall.points.col(other) - point;
      const double depth = chord.dot(inwards);
      const double square = chord.squaredNorm();
      // Only the far side counts: a bump beside the node would make the ball tiny.
      if (square >= 2 * depth * radius || depth * depth < 0.8 * square) return;
      radius = square / (2 * depth);
      centre = point + radius * inwards;
    });
    radii[node] = radius;
  }
  bound_at_caps(wall, caps, radii);
  return radii;
}

}  // namespace intima
