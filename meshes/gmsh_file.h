#pragma once

#include <array>
#include <string>
#include <vector>

#include "intima/core/algebra.h"

namespace intima {

/// The plane part of a Gmsh file. Elements of higher order keep their corners only.
struct GmshFile {
  struct Edge {
    std::array<int, 2> ends;
    std::string name;  ///< Of its physical curve, or the curve's number if it has none.
  };
  struct Cell {
    std::vector<int> corners;
    int line = 0;
  };

  std::string file;
  std::vector<Point> points;
  std::vector<Edge> edges;
  std::vector<Cell> cells;
  int names_line = 1;  ///< Where $PhysicalNames stands.
};

/// Reads the text formats 2.2 and 4.1. Throws InputError with the line.
GmshFile parse_gmsh(const std::string& text, const std::string& file);

}  // namespace intima
