#pragma once

#include "intima/meshes/surfaces/triangle_search.h"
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

struct RemeshPlan {
  /// The edges' length where the vessel is as wide as its largest cap or wider. It shrinks with the
  /// radius.
  double cell_size = 1;
  std::size_t most_triangles = 0;
  bool rough =
      false;  ///< Whether tight bends are noise or facets, to be smoothed and not followed.
};

/// `search` is over the surface's walls, whose triangles are `given`. Throws std::length_error past
/// the most triangles.
EvenWall remesh(const VesselSurface& surface, std::vector<Triangle> given,
                const TriangleSearch& search, const RemeshPlan& plan);

}  // namespace intima
