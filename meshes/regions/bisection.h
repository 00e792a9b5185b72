#pragma once

#include "intima/meshes/mesh.h"

namespace intima {

/// Halves the edges of a mesh of simplices, the longest first, until none is longer than `length`
/// or there are `most_cells`. Curved cells keep their shape, and the boundary called `kept` its
/// faces. Returns the length down to which it has halved them.
template <int dim>
double bisect(Mesh<dim>& mesh, double length, double most_cells, const std::string& kept);

}  // namespace intima
