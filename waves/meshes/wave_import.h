#pragma once

#include "intima/meshes/formats/gmsh_file.h"
#include "intima/waves/meshes/wave_mesh.h"

namespace intima {

/// The fluid and the solid of a Gmsh file, in that order, as quadrilaterals.
struct ImportedMedia {
  struct Cell {
    WaveMesh::Map map;
    bool curved = false;
  };

  std::array<std::vector<Cell>, 2> cells;
  std::array<double, 2> longest_edges{};
  std::array<double, 2> areas{};
  std::vector<std::pair<Arc, WaveBoundary>> boundaries;  ///< The curves named free, rigid or pml.
  Point low;
  Point high;
  std::vector<std::string> warnings;  ///< About the groups that are unused.
};

/// Edges of higher order stay curved. In a medium with any triangle, every cell is cut at its
/// centre. Throws InputError unless the physical surfaces are fluid and solid.
ImportedMedia import_media(const GmshFile& source);

}  // namespace intima
