#pragma once

#include "intima/fem/space.h"

namespace intima {

/// Matrices that take a local solution to this rank's part of the values at some points. On an edge
/// between cells a value is the mean of theirs. A point outside the mesh has empty rows.
template <int dim>
struct PointValues {
  PointValues() = default;
  /// A point may lie outside a cell by the share `slack` of it. The mesh may have a displacement.
  PointValues(const Space<dim>& space, const std::vector<PointIn<dim>>& points, double slack = 1e-8,
              const Vector& displacement = {});

  std::array<SparseMatrix, dim> components;
  std::array<std::array<SparseMatrix, dim>, dim> gradient;  ///< [i][j] is d(u_i) / d(x_j).
  SparseMatrix pressure;
  Vector found;  ///< 1 for the points inside the mesh, else 0.
};

/// The whole of matrix * solution, for a matrix of which each rank has a part.
Vector evaluate(const SparseMatrix& matrix, const Vector& solution);

}  // namespace intima
