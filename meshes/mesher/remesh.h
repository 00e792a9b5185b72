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

/// The edges are `cell_size` long where the vessel is as wide as its largest cap or wider, and
/// shrink with the radius. `search` is over the surface's walls, whose triangles are `given`.
/// Throws std::length_error if that takes over `most` triangles.
EvenWall remesh(const VesselSurface& surface, std::vector<Triangle> given,
                const TriangleSearch& search, double cell_size, std::size_t most);

}  // namespace intima
