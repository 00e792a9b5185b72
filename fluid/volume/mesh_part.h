#pragma once

#include <vector>

#include "intima/core/volume_mesh.h"

namespace intima {

/// What one rank has of a mesh: the nodes that it owns, and every cell at them. The other nodes of
/// those cells are ghosts, and come last. Both keep the mesh's order.
struct MeshPart {
  /// The linear element on a cell: the gradient of each shape function, with a fourth number, 0.
  struct Element {
    std::array<std::array<double, 4>, 4> gradients;
    double volume = 0;
  };
  struct Neighbour {
    int rank = 0;
    std::vector<int> sent;
    std::vector<int> received;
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
  std::vector<Neighbour> neighbours;
  Index all_nodes = 0;
};

/// This rank's part, from deal.II's distributed triangulation and its linear elements.
MeshPart distribute(const VolumeMesh& mesh);

}  // namespace intima
