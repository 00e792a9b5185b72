#pragma once

#include <array>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "intima/core/numerics/curve.h"
#include "intima/meshes/curved_cell.h"
#include "intima/meshes/mesh.h"

namespace intima {

enum class Boundary { inlet, outlet, wall, axis };

inline const char* name_of(Boundary which) {
  return std::array{"inlet", "outlet", "wall", "axis"}[static_cast<int>(which)];
}

/// Quadrilaterals that fill a vessel between its axis, y = 0, and its wall.
struct VesselMesh {
  std::vector<Point> vertices;
  std::vector<std::array<int, 4>> cells;  ///< Anticlockwise.
  /// The vertices of each boundary, in order: the wall and the axis from inlet to outlet, the
  /// inlet and the outlet from axis to wall.
  std::array<std::vector<int>, 4> boundaries;
  /// Where given, cells are curved so that lines of constant y / radius(x) are their edges.
  std::function<double(double)> radius;
  bool axisymmetric = false;
  /// The edges that are curved otherwise, each from its lower vertex to its higher one.
  std::map<std::pair<int, int>, Arc> arcs;

  bool is_bent(int from, int to) const { return arcs.contains(std::minmax(from, to)); }
  /// One of `arcs`, or else the straight line.
  Arc edge(int from, int to) const;

  const std::vector<int>& boundary(Boundary which) const {
    return boundaries[static_cast<int>(which)];
  }
  /// The trace on a boundary of the elements of that degree.
  Curve curve(Boundary which, int degree) const;
  /// With its boundaries under their name_of(). It must not outlive this one.
  Mesh<2> general() const;
};

/// Quadrilaterals that fill a thick wall. Its `wall` is the side that the blood wets, its `inlet`
/// and `outlet` lie in the planes of the vessel's ends, and `outside` is the rest.
struct SolidMesh : VesselMesh {
  static constexpr Boundary outside = Boundary::axis;

  std::vector<std::string> layers;  ///< Empty for a wall of one piece.
  std::vector<int> layer_of_cell;
  std::vector<double> breaks;  ///< The parameter of the fluid's wall at each wetted vertex.

  /// The layer at each edge of a boundary.
  std::vector<int> layers_along(Boundary which) const;
  Curve interface(int degree) const {
    return {breaks, degree, curve(Boundary::wall, degree).points(), axisymmetric};
  }
};

}  // namespace intima
