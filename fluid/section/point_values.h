#pragma once

#include "intima/fluid/section/space.h"

namespace intima {

/// Matrices that take a local solution to this rank's part of the values at some points. On an edge
/// between cells a value is the mean of theirs. A point outside the fluid has empty rows.
struct PointValues {
  std::array<SparseMatrix, 2> velocity;
  std::array<std::array<SparseMatrix, 2>, 2> gradient;  ///< [i][j] is d(u_i) / d(x_j).
  SparseMatrix pressure;
  Vector found;  ///< 1 for the points inside the fluid, else 0.
};

PointValues point_values(const Space& space, const std::vector<Point>& points);

/// The whole of matrix * solution, for a matrix of which each rank has a part.
Vector evaluate(const SparseMatrix& matrix, const Vector& solution);

/// Rows that give the mean pressure and the flow across the vessel at each x, in that order.
SparseMatrix section_values(const VesselMesh& mesh, const Space& space,
                            const std::vector<double>& positions);

/// The same on a moving mesh, for the sections that move with it.
class MovingSections {
 public:
  MovingSections(const VesselMesh& mesh, const Space& space, const std::vector<double>& positions);

  /// `displacement` is the mesh's, as a local vector.
  Vector values(const Vector& solution, const Vector& displacement) const;

 private:
  bool axisymmetric_;
  PointValues at_;
  SparseMatrix integral_;  ///< Over each section at rest.
  Vector heights_;
};

/// Rows that give the shear stress that the fluid exerts on each node of the wall, positive towards
/// the outlet.
SparseMatrix wall_shear(const PointValues& at_wall, const Curve& wall, double viscosity);

/// One coordinate of each point, as a diagonal matrix.
SparseMatrix component_matrix(const std::vector<Point>& points, int coordinate);

}  // namespace intima
