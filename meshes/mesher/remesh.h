#pragma once

#include "intima/meshes/surfaces/outline.h"
#include "intima/meshes/surfaces/vessel_surface.h"

namespace intima {

/// A vessel's wall in nearly equilateral triangles.
struct EvenWall {
  Points points;
  std::vector<Triangle> triangles;
  Vector sizes;                        ///< The length of the edges at each node.
  Vector radii;                        ///< The vessel's.
  std::vector<std::vector<int>> rims;  ///< As those of the caps.
};

/// By default.
constexpr double cells_in_a_radius = 5;

struct RemeshPlan {
  /// The edges' length where the vessel's radius is `widest` or more. It shrinks with the radius.
  double cell_size = 1;
  double widest = 1;
  std::size_t most_triangles = 0;
  bool rough =
      false;  ///< Whether tight bends are noise or facets, to be smoothed and not followed.
};

/// `given` is the surface's wall. A throat keeps its area, and has cells of the default size or
/// less. Throws std::length_error past the most triangles.
EvenWall remesh(const VesselSurface& surface, const SlicedWall& given, const RemeshPlan& plan);

}  // namespace intima
