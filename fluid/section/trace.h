#pragma once

#include "intima/fem/space.h"
#include "intima/fluid/fluid_settings.h"
#include "intima/fluid/taylor_hood/flow_boundaries.h"
#include "intima/meshes/vessel_mesh.h"

namespace intima {

/// One boundary of the fluid. Its curve is whole on every rank, whichever nodes the rank has.
class Trace {
 public:
  Trace(const VesselMesh& mesh, Boundary boundary, const Space<2>& space);

  const Curve& curve() const { return curve_; }
  /// The local velocity node at each node of the curve, or -1.
  const std::vector<int>& nodes() const { return nodes_; }
  /// The integral of each shape function over the boundary.
  const Vector& areas() const { return areas_; }
  /// From the first node to the last, of unit length.
  Point direction() const;

  /// How much the area of an end grows, if its length grows by this factor.
  double area_ratio(double widening) const {
    return curve_.axisymmetric() ? widening * widening : widening;
  }

  /// A local vector with 1 in both components of the velocity on this boundary.
  Vector entries() const { return embedding(Point(1, 1)) * Vector::Ones(curve_.size()); }
  /// Takes a value at each node of the curve to a local vector that holds it times a direction.
  SparseMatrix embedding(const std::vector<Point>& directions) const;
  SparseMatrix embedding(const Point& direction) const;

 private:
  Curve curve_;
  std::vector<int> nodes_;
  Vector areas_;
  int n_velocity_;
  int local_size_;
};

/// The four boundaries of a vessel, and their conditions.
struct Boundaries : FlowBoundaries {
  Boundaries(const VesselMesh& mesh, const Space<2>& space, const FluidSettings& settings);

  /// A vector on the interface: its part along the wall's normal, at each node.
  Vector normal_part(const Vector& motion) const;
  /// From a pressure at the wall's nodes to its load.
  SparseMatrix pressure_load() const;

  Trace inlet;
  Trace outlet;
  Trace wall;
  Trace axis;
  Point inlet_normal;  ///< Outwards.
  Point outlet_normal;
  std::vector<Point> wall_directions;
  /// From a vector on the interface to x and y at each wall node. A corner stays in its end's
  /// plane. With one component the directions are scaled, so that the flow through the wall is
  /// exactly the integral of the normal velocity.
  SparseMatrix wall_axes;
  SparseMatrix wall_nodes;  ///< From those to a local vector. The two give wall_motion.
  Vector inlet_flux;        ///< The sum over ranks of its product with a solution is the outflow.
  Vector outlet_flux;
  Vector wall_flux;  ///< The flow through the wall at rest, for each entry on the interface.
};

}  // namespace intima
