#pragma once

#include <vector>

#include "intima/core/state.h"
#include "intima/core/vessel_mesh.h"

namespace intima {

/// A scalar finite element space on this rank's cells.
struct NodeSet {
  std::vector<Point> points;
  Eigen::MatrixXi of_cell;  ///< A column of nodes for each cell, in lexicographic order.
  // Quadrature points by shape functions, on the reference cell.
  Matrix values;
  std::array<Matrix, 2> slopes;

  int size() const { return static_cast<int>(points.size()); }
};

/// Where the pairs of nodes of each cell lie among the entries of a matrix on the velocity's nodes.
struct NodePairs {
  SparseMatrix zeros;
  Eigen::MatrixXi places;  ///< A column for each cell.
};

/// Taylor-Hood elements on this rank's part of the mesh, as plain arrays. Only
/// fluid/section/space.cpp includes deal.II, which partitions the mesh, numbers the unknowns and
/// evaluates the elements. A solid wall takes the velocity's elements for its displacement.
///
/// A local vector is [u_x | u_y | p] over every node of the rank's cells. A solution holds the same
/// value on all ranks that share a node. A force or a matrix holds only the rank's own part, and
/// the whole is the sum over ranks.
struct Space {
  int degree = 2;
  bool axisymmetric = false;
  std::vector<int> cells;  ///< Indices into the VesselMesh.
  NodeSet velocity;
  NodeSet pressure;

  // Quadrature points by cells.
  Matrix weights;                                         ///< With 2 pi y in a tube.
  Matrix inverse_radius;                                  ///< 1 / y in a tube, and 0 in a channel.
  std::array<std::array<Matrix, 2>, 2> inverse_jacobian;  ///< [i][j] is d(xi_i) / d(x_j).

  std::vector<int> ids;  ///< A number for each entry of a local vector, the same on all ranks.
  Vector owned;          ///< 1 for the entries that this rank owns, else 0.
  int global_size = 0;
  NodePairs pairs;  ///< Only where convection is assembled often; see node_pairs().

  int velocity_size() const { return 2 * velocity.size(); }
  int size() const { return velocity_size() + pressure.size(); }
  int n_cells() const { return static_cast<int>(cells.size()); }
};

/// d(phi_i) / d(x_j) of the velocity's shape functions at the quadrature points of a cell.
Matrix derivatives(const Space& space, int cell, int j);

/// The node at each of the points of a curve, or -1.
std::vector<int> find_nodes(const Curve& curve, const NodeSet& set);

/// Saves or restores a local vector, under any partition.
void keep_field(const Space& space, State& state, const std::string& name, Vector& field);

}  // namespace intima
