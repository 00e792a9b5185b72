#include "intima/meshes/mesher/layers.h"

#include "intima/linalg/graph.h"
#include "intima/meshes/mesher/wall_editor.h"
#include "intima/meshes/volumes/stacking.h"

namespace intima {
namespace {

constexpr double deepest = 0.35;    ///< Of all layers together, over the radius.
constexpr double least_rise = 0.3;  ///< The sine of a smoothed direction over a triangle.

class Front {
 public:
  Front(const EvenWall& wall, const std::vector<VesselSurface::Cap>& caps, double depth)
      : wall_(wall),
        ring_(Graph::joining(wall.points.cols(), wall.triangles)),
        depths_((depth * wall.sizes).cwiseMin(deepest * wall.radii)),
        normals_(Points::Zero(3, depths_.size())),
        held_(normals_) {
    for (std::size_t cap = 0; cap < caps.size(); ++cap)
      for (const int node : wall.rims[cap]) held_.col(node) = caps[cap].normal;
    for (const Triangle& triangle : wall.triangles)
      for (const int corner : triangle)
        normals_.col(corner) += area_vector(wall.points, triangle).normalized();
    normals_.colwise().normalize();
  }

  /// The nodes under the last layer.
  Points advance() {
    Points inner;
    for (int attempt = 0; attempt < 40; ++attempt) {
      inner = place();
      std::vector<int> crushed;
      for (const Triangle& triangle : wall_.triangles)
        if (is_crushed(inner, triangle))
          crushed.insert(crushed.end(), triangle.begin(), triangle.end());
      if (crushed.empty())
        for (const auto& [from, to, hit] :
             TriangleSearch(inner, wall_.triangles).crossings(SIZE_MAX))
          crushed.insert(crushed.end(), {from, to, wall_.triangles[hit.triangle][0]});
      if (crushed.empty()) break;
      depths_(crushed) = 0.85 * Vector(depths_(crushed));
      for (int pass = 0; pass < 3; ++pass)
        for (int node = 0; node < ring_.size(); ++node)
          for (const int other : ring_[node])
            depths_[node] = std::min(depths_[node], 1.25 * depths_[other]);
    }
    return inner;
  }

 private:
  static Point3 area_vector(const Points& points, const Triangle& at) {
    return (points.col(at[1]) - points.col(at[0])).cross(points.col(at[2]) - points.col(at[0])) / 2;
  }

  /// Smoothed directions fan out before a bend, where the normals would run into each other.
  Points place() const {
    Points moves = -normals_ * depths_.asDiagonal();
    for (int pass = 0; pass < 4; ++pass) {
      const Points before = moves;
      for (int node = 0; node < ring_.size(); ++node) {
        Point3 sum = Point3::Zero();
        for (const int other : ring_[node]) sum += before.col(other) / depths_[other];
        sum -= sum.dot(held_.col(node)) * held_.col(node);
        moves.col(node) = depths_[node] * sum.normalized();
      }
      for (const Triangle& triangle : wall_.triangles) {
        const Point3 inward = -area_vector(wall_.points, triangle).normalized();
        for (const int corner : triangle)
          if (moves.col(corner).dot(inward) <
              std::min(least_rise * depths_[corner], before.col(corner).dot(inward)))
            moves.col(corner) = before.col(corner);
      }
    }
    return wall_.points + moves;
  }

  bool is_crushed(const Points& inner, const Triangle& at) const {
    const Point3 outer = area_vector(wall_.points, at);
    for (const int corner : at)
      if (const Point3 back = wall_.points.col(corner) - inner.col(corner);
          back.dot(area_vector(inner, at)) <= 0 && back.dot(outer) > 0)
        return true;
    return area_vector(inner, at).dot(outer) < 0.25 * outer.squaredNorm() ||
           least_sine(inner.col(at[0]), inner.col(at[1]), inner.col(at[2])) <
               0.5 * least_sine(wall_.points.col(at[0]), wall_.points.col(at[1]),
                                wall_.points.col(at[2]));
  }

  const EvenWall& wall_;
  Graph ring_;
  Vector depths_;
  Points normals_;
  Points held_;  ///< The normal of the cap in which a node stays, or 0.
};

}  // namespace

double layer_thickness(int layer, int layers) {
  return 0.45 * std::pow(0.7, layers - 1 - layer);
}

Disc disc_with_layers(double cells, int layers) {
  std::vector<double> thicknesses(layers);
  for (int layer = 0; layer < layers; ++layer)
    thicknesses[layer] = layer_thickness(layer, layers) / cells;
  const double depth = std::accumulate(thicknesses.begin(), thicknesses.end(), 0.0);
  for (double& thickness : thicknesses) thickness *= std::min(deepest / depth, 1.0);
  return {Disc::segments_for(cells), thicknesses};
}

VolumeMesh grow_layers(const EvenWall& wall, const std::vector<VesselSurface::Cap>& caps,
                       int layers) {
  const int n = static_cast<int>(wall.points.cols());
  VolumeMesh mesh{wall.points.replicate(1, layers + 1)};
  for (const VesselSurface::Cap& cap : caps) mesh.faces.push_back({cap.name, cap.number});
  if (layers == 0) return mesh;
  double depth = 0;
  for (int layer = 0; layer < layers; ++layer) depth += layer_thickness(layer, layers);
  const Points moves = Front(wall, caps, depth).advance() - wall.points;
  double reached = 0;
  std::vector<int> outer(n);
  std::vector<int> inner(n);
  for (int layer = 0; layer < layers; ++layer) {
    reached += layer_thickness(layer, layers) / depth;
    std::iota(outer.begin(), outer.end(), layer * n);
    std::iota(inner.begin(), inner.end(), (layer + 1) * n);
    mesh.points.middleCols(inner[0], n) += reached * moves;
    for (const auto& [a, b, c] : wall.triangles)
      for (const Tetrahedron& cell : prism_cells({a, c, b}, outer, inner))
        mesh.cells.push_back(cell);
    for (std::size_t cap = 0; cap < caps.size(); ++cap) {
      const std::vector<int>& rim = wall.rims[cap];
      for (std::size_t i = 0; i < rim.size(); ++i)
        for (const Triangle& at : prism_side(rim[(i + 1) % rim.size()], rim[i], outer, inner))
          mesh.faces[cap].triangles.push_back(at);
    }
  }
  return mesh;
}

}  // namespace intima
