#pragma once

#include <array>
#include <string>
#include <vector>

#include "intima/core/algebra.h"
#include "intima/core/settings.h"

namespace intima {

/// The plane part of a Gmsh file. Elements of higher order keep the nodes on their edges.
struct GmshFile {
  struct Edge {
    std::array<int, 2> ends;
    std::string name;  ///< Of its physical curve, or the curve's number if it has none.
    std::vector<int> between;
  };
  struct Cell {
    std::vector<int> corners;
    int line = 0;
    std::string name;                          ///< Of its physical surface; empty if it is in none.
    std::vector<std::vector<int>> edge_nodes;  ///< After each corner.
  };

  std::string file;
  std::vector<Point> points;
  std::vector<Edge> edges;
  std::vector<Cell> cells;
  int names_line = 1;  ///< Where $PhysicalNames stands.
};

/// Reads the text formats 2.2 and 4.1. Throws InputError with the line.
GmshFile parse_gmsh(const std::string& text, const std::string& file);

/// geometry.file, with this sentence about it, and geometry.unit.
Keys gmsh_keys(const std::string& help);
/// The mesh that those keys name, in the case's units.
GmshFile read_gmsh(const Settings& settings);

}  // namespace intima
