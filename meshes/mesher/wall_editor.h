#pragma once

#include <boost/container/small_vector.hpp>

#include "intima/meshes/surfaces/vessel_surface.h"

namespace intima {

/// A wall of triangles whose edges can be split, collapsed and flipped towards a length that varies
/// from node to node, after Botsch and Kobbelt, "A remeshing approach to multiresolution modeling".
class WallEditor {
 public:
  // NOLINTNEXTLINE(bugprone-exception-escape): moving a small vector allocates nothing.
  struct Node {
    Point3 point;
    double size = 0;
    int cap = -1;  ///< On whose rim it lies.
    boost::container::small_vector<int, 8> triangles;
  };
  using Ring = boost::container::small_vector<int, 12>;

  WallEditor(const Points& points, std::vector<Triangle> corners,
             const std::vector<VesselSurface::Cap>& caps);

  /// Throws std::length_error past `most` triangles.
  void split_long_edges(std::size_t most);
  void collapse_short_edges();
  /// Edges of a fair length still leave a wide choice of areas, which the given triangles would
  /// make. This adds and removes nodes until each part has as many as its size calls for.
  void even_out_density();
  /// Towards six triangles at each node, or else towards the largest angles.
  void flip_edges(bool by_count);

  Ring neighbours(int node) const;
  /// The next node along the rim, with the wall's edges or against them.
  int along_rim(int node, bool forwards) const;
  /// The triangle that has the edge from a to b, or -1.
  int left_of(int a, int b) const;
  Point3 area_vector(const Triangle& triangle) const;
  Point3 normal(int node) const;

  // Between operations, all of these are in use.
  std::vector<Node> nodes;
  std::vector<Triangle> triangles;

 private:
  struct Edge {
    double length = 0;  ///< Over the size that is wanted.
    int a = 0;
    int b = 0;
  };

  double stretch(int a, int b) const;
  /// From the shortest up.
  std::vector<Edge> edges_within(double lowest, double highest) const;
  int third_corner(int triangle, int a, int b) const;
  void replace(int triangle, const Triangle& corners);
  void split(int a, int b);
  /// No edge may grow past `longest` times the size.
  bool collapse(int a, int b, double longest);
  bool flip(int a, int b, bool by_count);
  void compact();
};

/// The sine of a triangle's smallest angle.
double least_sine(const Point3& a, const Point3& b, const Point3& c);

}  // namespace intima
