#pragma once

#include <array>
#include <string>
#include <vector>

#include "intima/core/settings/settings.h"
#include "intima/meshes/curved_cell.h"
#include "intima/meshes/formats/gmsh_library.h"

namespace intima {

/// The plane part of a Gmsh file. Elements of higher order keep the nodes on their edges. An
/// element that is in several physical groups is listed once for each.
struct GmshFile {
  struct Edge {
    std::array<int, 2> ends;
    std::string name;  ///< Of its physical curve, or the curve's number if it has none.
    std::vector<int> between;
    int number = 0;
  };
  struct Cell {
    std::vector<int> corners;
    int line = 0;                              ///< 0 where it is not known.
    std::string name;                          ///< Of its physical surface; empty if it is in none.
    std::vector<std::vector<int>> edge_nodes;  ///< After each corner.
    int number = 0;
  };

  std::string file;
  std::vector<Point> points;
  std::vector<Edge> edges;
  std::vector<Cell> cells;
  int names_line = 1;  ///< Where $PhysicalNames stands.
  /// Without any physical group, the numbers are those of the curves and surfaces themselves.
  bool has_groups = true;
  std::vector<std::string> warnings;  ///< About what the file holds besides.

  Arc arc(int from, const std::vector<int>& between, int to) const;
  CellEdges edges_of(const Cell& cell) const;
  /// Throws InputError with the file's name.
  [[noreturn]] void refuse(const std::string& message) const;
};

/// Reads the bytes of a .msh file of any version, text or binary. Throws InputError, with the line
/// where that is known.
GmshFile parse_gmsh(const std::string& text, const std::string& file);
/// The same for all that it holds.
GmshModel parse_gmsh_model(const std::string& text, const std::string& file,
                           std::vector<std::string>& warnings);

/// geometry.file, with this sentence about it, and geometry.unit.
Keys gmsh_keys(const std::string& help);
/// One geometry.unit, in the case's units.
double mesh_scale(const Settings& settings);
/// The mesh that a key names, in the case's units.
GmshFile read_gmsh(const Settings& settings, const std::string& key = "geometry.file");

/// Whether geometry.file, which is one of Gmsh's, has cells of three dimensions.
bool has_volume_cells(const Settings& settings);

}  // namespace intima
