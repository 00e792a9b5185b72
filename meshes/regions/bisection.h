#pragma once

#include "intima/meshes/mesh.h"

namespace intima {

struct BisectionGoal {
  double length = 0;
  /// Optional: by how much an edge at a point may be longer than that.
  std::function<double(const Point3&)> allowance;
  double most_cells = INFINITY;
};

/// Halves the edges of a mesh of simplices that are too long, the worst first, until the goal is
/// met or the cells are too many. A cell is always halved at its longest edge, so its angles stay
/// wide (Rivara, "Algorithms for refining triangular grids suitable for adaptive and multigrid
/// techniques"). Curved cells keep their shape. Returns the length that gives this mesh again.
template <int dim>
double bisect(Mesh<dim>& mesh, BisectionGoal goal);

}  // namespace intima
