#pragma once

#include <array>
#include <functional>
#include <map>

#include "intima/core/numerics/curve.h"
#include "intima/core/state.h"
#include "intima/meshes/mesh.h"

namespace intima {

/// Lagrange elements for a scalar, on this rank's cells.
template <int dim>
struct NodeSet {
  int size() const { return static_cast<int>(points.size()); }

  std::vector<PointIn<dim>> points;
  /// A column of nodes for each cell. On a quadrilateral or a hexahedron they are in lexicographic
  /// order.
  Eigen::MatrixXi of_cell;
  std::vector<PointIn<dim>> units;  ///< Those nodes on the reference cell.
  /// At a point of the reference cell, a row for each shape function: its value and its
  /// derivatives.
  std::function<Matrix(const PointIn<dim>&)> shapes;
  // The same at the quadrature points, with a row for each of those.
  Matrix values;
  std::array<Matrix, dim> slopes;
};

/// On the reference cell, or on one of its faces.
template <int dim>
struct ReferenceRule {
  std::vector<PointIn<dim>> points;
  Vector weights;
  PointIn<dim> normal;  ///< Of a face, outwards.
};

/// Where the pairs of nodes of each cell lie among the entries of a matrix on the nodes.
struct NodePairs {
  SparseMatrix zeros;
  Eigen::MatrixXi places;  ///< A column for each cell.
};

/// The nodes whose values this rank exchanges with another.
struct NeighbourRank {
  int rank = 0;
  std::vector<int> sent;
  std::vector<int> received;
};

struct SpaceSettings {
  enum class Cells {
    own,             ///< Each is on one rank.
    at_owned_nodes,  ///< A rank also has every cell that touches a node which it owns.
    all              ///< Every rank has the whole mesh.
  };

  int degree = 2;             ///< deal.II 9.4 has simplices of degree 1 and 2.
  int quadrature_points = 3;  ///< Along an edge. On simplices, at most 4.
  bool has_pressure = true;   ///< Of one degree less, which gives Taylor-Hood elements.
  Cells cells = Cells::own;
  bool pressure_by_region = false;  ///< Whether it may jump from one region to the next.
};

/// Finite elements for a vector field, and perhaps a pressure, on this rank's part of a mesh.
/// deal.II distributes the mesh, numbers the unknowns and evaluates the elements. The results are
/// plain arrays, so no other file needs its headers.
///
/// A local vector is [u_x | u_y | u_z | p] over every node of the rank's cells. A solution holds
/// the same value on all ranks that share a node. A force or a matrix holds only the rank's own
/// part, and the whole is the sum over ranks.
template <int dim>
struct Space {
  /// A side of one of this rank's cells.
  struct Face {
    int cell = 0;
    int side = 0;
  };

  Space() = default;
  /// Throws InputError if a cell is inside out.
  Space(const Mesh<dim>& mesh, const SpaceSettings& settings);

  int vector_size() const { return dim * nodes.size(); }
  int size() const { return vector_size() + pressure.size(); }
  int n_cells() const { return static_cast<int>(cells.size()); }

  /// Gives the nodes other places, with a column for each coordinate, and updates the geometry.
  /// `check` sees the Jacobian's determinants first, and may throw to leave all as it was.
  void move_to(const Matrix& places, const std::function<void(const Eigen::ArrayXXd&)>& check);
  Matrix places() const;
  /// The diagonal of the box round the whole mesh. Every rank must call it.
  double extent() const;

  /// d(phi_i) / d(x_j) of the shape functions, at the quadrature points of a cell.
  Matrix derivatives(int cell, int j) const;
  /// A column for each node of the cell.
  Eigen::Matrix<double, dim, Eigen::Dynamic> points_of(int cell) const;
  /// The linear shape functions of the corners, in a column for each node of a cell.
  Matrix corner_shapes() const;
  /// The node at each of the `vertices`.
  Eigen::MatrixXi corner_nodes() const;
  /// A column for each cell: its entries in a local vector, without or with the pressure's.
  Eigen::MatrixXi entries(bool with_pressure) const;
  /// Saves or restores a local vector, under any partition.
  void keep(State& state, const std::string& name, Vector& field) const;

  int degree = 2;
  bool simplices = false;
  bool axisymmetric = false;
  std::vector<int> cells;    ///< Their numbers in the mesh, rising.
  std::vector<int> regions;  ///< Of each cell.
  std::vector<bool> own_cells;
  Eigen::MatrixXi vertices;  ///< The mesh's numbers for their corners.
  std::map<std::string, std::vector<Face>> boundaries;
  NodeSet<dim> nodes;
  NodeSet<dim> pressure;
  ReferenceRule<dim> rule;
  std::vector<ReferenceRule<dim>> side_rules;

  // Quadrature points by cells.
  Matrix weights;         ///< With 2 pi y if it is axisymmetric.
  Matrix inverse_radius;  ///< Then 1 / y, and else 0.
  std::array<std::array<Matrix, dim>, dim> inverse_jacobian;  ///< [i][j] is d(xi_i) / d(x_j).

  std::vector<int> ids;  ///< A number for each entry of a local vector, the same on all ranks.
  Vector owned;          ///< 1 for the entries that this rank owns, else 0.
  int global_size = 0;
  std::vector<NeighbourRank> neighbours;  ///< Only with the cells at_owned_nodes.
  NodePairs pairs;  ///< Only where a matrix on the nodes is assembled often; see node_pairs().
};

/// The place of the rank whose value is least, as a message shows it. Every rank must call it.
std::string place_of_least(double value, Vector place);

/// Saves or restores a vector under any partition. `entries` has a column for each of the `cells`.
void keep_by_cells(State& state, const std::string& name, const std::vector<int>& cells,
                   const Eigen::MatrixXi& entries, Vector& field);

/// The node at each of the points of a curve, or -1.
std::vector<int> find_nodes(const Curve& curve, const NodeSet<2>& set);

}  // namespace intima
