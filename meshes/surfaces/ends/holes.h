#pragma once

#include "intima/meshes/surfaces/outline.h"
#include "intima/meshes/surfaces/vessel_surface.h"

namespace intima {

/// Finds the wall's triangles at the rims of its openings.
class Rims {
 public:
  enum class Kind {
    end,      ///< The wall runs into it as a tube.
    pinhole,  ///< A few triangles are missing.
    hole,     ///< It may be where a branch has left.
  };

  /// The wall is the surface's, and must outlive this.
  Rims(const VesselSurface& surface, const SlicedWall& wall);

  Kind kind_of(const VesselSurface::Cap& opening) const;
  /// The number of the wall's face at its first edge.
  std::size_t face_beside(const VesselSurface::Cap& opening) const;
  /// Adds triangles that close it to that face.
  void fill(const VesselSurface::Cap& opening, VolumeMesh& walls) const;

 private:
  std::vector<int> edges_of(const VesselSurface::Cap& opening) const;
  double vessel_radius(const std::vector<int>& edges) const;
  bool is_edge(int a, int b) const;

  const SlicedWall& wall_;
  std::map<int, int> open_edges_;  ///< By the node that they start from.
  std::vector<std::size_t> face_ends_;
};

}  // namespace intima
