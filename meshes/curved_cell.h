#pragma once

#include "intima/meshes/overlap.h"

namespace intima {

/// The edges of a cell, each starting where the one before it ends.
using CellEdges = std::vector<Arc>;
/// From the unit square.
using CellMap = std::function<Point(double, double)>;

/// The polynomial through points at equal steps of the parameter.
Arc arc_through(std::vector<Point> points);
/// The stretch between two parameters, which may run backwards.
Arc part_of(const Arc& arc, double from, double to);

/// Gordon and Hall's map for four edges. The first is where the second coordinate is 0.
CellMap fill_cell(const CellEdges& edges);
/// A quadrilateral at each corner of the cell. Its third corner is the cell's centre.
std::vector<CellEdges> cut_at_centre(const CellEdges& edges);
/// Whether the map keeps its orientation all over the square.
bool is_untangled(const CellMap& map);

}  // namespace intima
