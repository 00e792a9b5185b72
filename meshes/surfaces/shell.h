#pragma once

#include <functional>

#include "intima/meshes/surface.h"

namespace intima {

/// A face is a cap if Surface::unevenness() is within this.
constexpr double cap_flatness = 0.02;
/// A face that a case names as an end may be this uneven.
constexpr double end_flatness = 0.2;

/// Triangles that know their neighbours. Edge 3 t + i runs from corner i of triangle t to the next.
struct Shell {
  static constexpr int open = -1;
  static constexpr int branching = -2;  ///< Three or more triangles meet there.

  /// Some of the triangles, which hang together.
  struct Patch {
    std::vector<int> triangles;
    double area = 0;
    double unevenness = 0;   ///< As of a Surface.
    double sharp_share = 0;  ///< Of the edges round it, those at which the shell turns a corner.
  };

  /// The points must outlive it.
  Shell(const Points& points, std::vector<Triangle> triangles);

  int size() const { return static_cast<int>(triangles.size()); }
  int edges() const { return 3 * size(); }
  static int next(int edge) { return edge % 3 == 2 ? edge - 2 : edge + 1; }
  int from(int edge) const { return triangles[edge / 3][edge % 3]; }
  int to(int edge) const { return from(next(edge)); }
  double length(int edge) const { return (points.col(to(edge)) - points.col(from(edge))).norm(); }
  Point3 area_vector(int triangle) const;
  Point3 middle(int triangle) const {
    return points(Eigen::all, triangles[triangle]).rowwise().mean();
  }

  /// The parts into which the triangles of each group fall, if they hang together only where their
  /// normals have a cosine above `smooth`. The largest comes first, and group -1 is left out.
  std::vector<Patch> patches(const std::vector<int>& groups, double smooth = -2) const;
  /// The flat patches that have a corner all round, from the largest down. They leave their groups.
  std::vector<Patch> take_flat_ends(std::vector<int>& groups) const;
  /// The closed chains of edges round some triangles, which are in rising order and face one way.
  std::vector<std::vector<int>> loops(const std::vector<int>& part) const;

  const Points& points;
  std::vector<Triangle> triangles;
  std::vector<int> opposite;  ///< For each edge, the same one in the other triangle.
};

}  // namespace intima
