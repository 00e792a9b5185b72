#pragma once

#include <vector>

#include "intima/fem/space.h"
#include "intima/meshes/volume_mesh.h"

namespace intima {

/// A Space of linear tetrahedra, laid out for the tuned kernels. One rank has the nodes that it
/// owns, and every cell at them. The other nodes of those cells are ghosts, and come last. Both
/// keep the mesh's order.
struct MeshPart {
  /// The linear element on a cell: the gradient of each shape function, with a fourth number, 0.
  struct Element {
    std::array<std::array<double, 4>, 4> gradients;
    double volume = 0;
  };

  int size() const { return static_cast<int>(nodes.size()); }
  /// The part's number for a node of the mesh, or -1.
  int find(int node) const;
  /// Gives the ghosts their owners' values, of which each node has `count`.
  template <typename Number>
  void update_ghosts(Number* values, int count) const;

  int owned = 0;
  std::vector<int> nodes;  ///< The mesh's numbers.
  Points points;
  std::vector<Tetrahedron> cells;
  std::vector<int> cell_numbers;  ///< The mesh's, rising.
  std::vector<bool> own_cells;    ///< Each cell is one rank's own.
  std::vector<Element> elements;
  std::vector<NeighbourRank> neighbours;
  Index all_nodes = 0;
};

/// This rank's part.
MeshPart distribute(const VolumeMesh& mesh);

}  // namespace intima
