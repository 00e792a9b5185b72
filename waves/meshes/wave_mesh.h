#pragma once

#include <array>
#include <optional>

#include "intima/waves/absorbing_layers.h"

namespace intima {

/// One medium: quadrilaterals in a plane section, extruded through `levels` in three dimensions.
struct WaveMesh {
  using Map = std::function<Point(double, double)>;

  struct Cell {
    std::array<int, 4> corners;  ///< In lexicographic order, with a positive Jacobian.
    Map map;                     ///< From the unit square; bilinear if empty.
  };
  /// Sides 0 and 1 are where the first reference coordinate is 0 and 1; 2 and 3, the second.
  struct Edge {
    int cell = 0;
    int side = 0;
    WaveBoundary condition = WaveBoundary::free;
  };
  struct Place {
    int cell = 0;
    int level = 0;
    Position reference = Position::Zero();
  };

  std::vector<Point> vertices;
  std::vector<Cell> cells;
  std::vector<double> levels;
  std::vector<Edge> interface;
  std::vector<Edge> boundary;

  int dimension() const { return levels.empty() ? 2 : 3; }
  int n_levels() const { return levels.empty() ? 1 : static_cast<int>(levels.size()) - 1; }
  Map map(int cell) const;
  /// The edge's corners, its curve and its nodes all run with the cell to their left.
  std::array<int, 2> ends(const Edge& edge) const;
  Arc arc(const Edge& edge) const;
  static std::vector<int> edge_nodes(int side, int degree);
  /// The edges that only one cell has.
  std::vector<Edge> outline() const;
  std::vector<std::optional<Place>> locate(const std::vector<Position>& points) const;
  /// A column of node numbers for each cell of the section, in lexicographic order.
  Eigen::MatrixXi number_nodes(int degree) const;
};

}  // namespace intima
