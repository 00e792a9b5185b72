#pragma once

#include "intima/fem/point_search.h"
#include "intima/fem/space.h"
#include "intima/meshes/vessel_mesh.h"

namespace intima {

/// Rows that give the mean pressure and the flow across the vessel at each x, in that order.
SparseMatrix section_values(const VesselMesh& mesh, const Space<2>& space,
                            const std::vector<double>& positions);

/// The same on a moving mesh, for the sections that move with it.
class MovingSections {
 public:
  MovingSections(const VesselMesh& mesh, const Space<2>& space,
                 const std::vector<double>& positions);

  /// `displacement` is the mesh's, as a local vector.
  Vector values(const Vector& solution, const Vector& displacement) const;

 private:
  bool axisymmetric_;
  PointValues<2> at_;
  SparseMatrix integral_;  ///< Over each section at rest.
  Vector heights_;
};

/// Rows that give the shear stress that the fluid exerts on each node of the wall, positive towards
/// the outlet.
SparseMatrix wall_shear(const PointValues<2>& at_wall, const Curve& wall, double viscosity);

/// One coordinate of each point, as a diagonal matrix.
SparseMatrix component_matrix(const std::vector<Point>& points, int coordinate);

}  // namespace intima
