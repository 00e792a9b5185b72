#pragma once

#include <functional>

#include "intima/meshes/volume_mesh.h"

/// Meshes that are made of slices with the same triangles.
namespace intima {

/// Rings of triangles in a polygon with the area of the unit circle. It is its own mirror image in
/// the second axis, which is made of edges: a junction folds it there.
struct Disc {
  /// Round half the rim, for so many cells in a radius.
  static int segments_for(double cells);

  /// `layers` are the thicknesses of the outer rings, from the rim inwards.
  Disc(int half, const std::vector<double>& layers);

  std::vector<Eigen::Vector2d> points;
  std::vector<int> mirror;
  std::vector<Triangle> triangles;
  std::vector<int> rim;  ///< The half whose first coordinate is not negative, from the top down.

 private:
  std::vector<int> add_ring(double radius, int segments);
  void join(const std::vector<int>& inner, const std::vector<int>& outer);
};

/// Shares of the length from 0 to 1, for cells of about `size(x)`.
std::vector<double> stations_along(double length, const std::function<double(double)>& size);

// A slice gives each of its own nodes the mesh's number. The diagonal of each side between two
// slices goes by their own numbers, so neighbours agree on it.

/// Their volumes are positive if the triangle's normal points from the first slice to the second.
std::array<Tetrahedron, 3> prism_cells(Triangle at, const std::vector<int>& from,
                                       const std::vector<int>& to);
/// Over the edge from a to b of such a triangle. They face out of the prism.
std::array<Triangle, 2> prism_side(int a, int b, const std::vector<int>& from,
                                   const std::vector<int>& to);

}  // namespace intima
