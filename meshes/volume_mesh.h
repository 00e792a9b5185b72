#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "intima/meshes/surface.h"

namespace intima {

using Tetrahedron = std::array<int, 4>;

/// A vessel in three dimensions. Once it is checked, every cell has a positive volume, and the
/// faces cover the boundary once, with their normals outwards.
struct VolumeMesh {
  struct Face {
    std::string name;
    int number = 0;  ///< Its tag in the file, or 0.
    std::vector<Triangle> triangles;
  };

  Points points;
  std::vector<Tetrahedron> cells;
  std::vector<Face> faces;
  /// A value at each point, and NaN where the file gives none.
  std::map<std::string, Vector> fields;
  /// Of curved cells, as Mesh::bulges. Only elements of second order use them.
  std::map<std::pair<int, int>, Point3> bulges;

  /// Negative for a cell that is inside out.
  double volume(const Tetrahedron& cell) const {
    const auto edge = [&](int to) -> Point3 { return points.col(cell[to]) - points.col(cell[0]); };
    return edge(1).cross(edge(2)).dot(edge(3)) / 6;
  }
};

}  // namespace intima
