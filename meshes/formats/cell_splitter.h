#pragma once

#include "intima/meshes/formats/cell_file.h"

namespace intima {

/// Splits pyramids, prisms and hexahedra into tetrahedra, without new points.
///
/// The points are ranked. Each side is a fan about its first corner, and each cell a cone over the
/// sides that lack its own first corner. So neighbours split their common side alike. Points with a
/// wide angle rank first, so that the diagonals split those angles.
class CellSplitter {
 public:
  explicit CellSplitter(const CellFile& file);

  /// A cell may name a corner twice, as where a prism is stored as a hexahedron.
  void add_tetrahedra(std::span<const int> corners, std::vector<Tetrahedron>& cells) const;
  std::vector<Triangle> triangles_of(std::span<const int> polygon) const;

 private:
  std::size_t first_of(std::span<const int> corners) const;

  std::vector<float> least_cosines_;
};

}  // namespace intima
