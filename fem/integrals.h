#pragma once

#include <stdexcept>

#include "intima/fem/space.h"

namespace intima {

/// Eigen counts a matrix's entries in an int. Assembly reserves those of every cell's matrix.
constexpr double most_matrix_entries = 2e9;

/// Adds up cell matrices in place, which takes half the memory of a list of entries.
template <typename CellMatrix>
SparseMatrix assemble(Index n_rows, const Eigen::MatrixXi& rows, Index n_columns,
                      const Eigen::MatrixXi& columns, CellMatrix cell_matrix) {
  SparseMatrix matrix(n_rows, n_columns);
  if (n_rows == 0) return matrix;
  if (static_cast<double>(rows.size() * columns.rows()) > most_matrix_entries)
    throw std::length_error("a matrix has too many entries for one rank. Take more ranks.");
  Eigen::VectorXi room = Eigen::VectorXi::Zero(n_rows);
  for (const int row : rows.reshaped()) room[row] += static_cast<int>(columns.rows());
  matrix.reserve(room);
  for (int cell = 0; cell < rows.cols(); ++cell) {
    const Matrix local = cell_matrix(cell);
    for (Index i = 0; i < local.rows(); ++i)
      for (Index j = 0; j < local.cols(); ++j)
        if (local(i, j) != 0) matrix.coeffRef(rows(i, cell), columns(j, cell)) += local(i, j);
  }
  matrix.makeCompressed();
  return matrix;
}

/// A vector field at all quadrature points, which are rows, of all cells.
template <int dim>
using QuadratureField = std::array<Eigen::ArrayXXd, dim>;

/// The field that a local vector holds.
template <int dim>
QuadratureField<dim> values_of(const Space<dim>& space, const Vector& field);
/// [i][j] is d(u_i) / d(x_j).
template <int dim>
std::array<QuadratureField<dim>, dim> gradients_of(const Space<dim>& space, const Vector& field);
/// The integrals of field . phi_i, as a local vector.
template <int dim>
Vector integrate(const Space<dim>& space, const QuadratureField<dim>& field);
template <int dim>
Vector body_force(const Space<dim>& space, const typename Mesh<dim>::Map& field);

/// The integrals of phi_i phi_j.
template <int dim>
SparseMatrix mass_matrix(const Space<dim>& space);
/// For Space::pairs.
template <int dim>
NodePairs node_pairs(const Space<dim>& space);
/// The same matrix for each component of a local vector, and nothing for the pressure.
template <int dim>
SparseMatrix for_each_component(const Space<dim>& space, const SparseMatrix& scalar);

/// A quadrature point on a boundary.
template <int dim>
struct BoundaryPoint {
  int cell = 0;
  Vector values;  ///< Of the cell's shape functions. Those of nodes off the face are exactly 0.
  PointIn<dim> point;
  PointIn<dim> normal;  ///< Outwards.
  double weight = 0;    ///< With 2 pi y if the space is axisymmetric.
  Matrix slopes;        ///< A row for each shape function.
  Vector pressure_values;
  int side = 0;

  /// The value of the vector field in a local vector.
  PointIn<dim> value_of(const Space<dim>& space, const Vector& field) const;
  double pressure_of(const Space<dim>& space, const Vector& field) const;
  /// The vector field's gradient. In 2D the last entry is the hoop strain, or 0.
  Eigen::Matrix3d gradient_of(const Space<dim>& space, const Vector& field) const;
  /// The normal times the weight, once the mesh has this displacement.
  PointIn<dim> area_after(const Space<dim>& space, const Vector& displacement) const;
  /// Adds a force at this point to a local vector.
  void add_force(const Space<dim>& space, const PointIn<dim>& force, Vector& local) const;
};

// On this rank's part of the boundary with that name, where the mesh is now.
template <int dim>
std::vector<BoundaryPoint<dim>> boundary_quadrature(const Space<dim>& space,
                                                    const std::string& name);
/// The integrals of phi_i . n, as a local vector. Its product with a velocity is the outflow.
template <int dim>
Vector boundary_flux(const Space<dim>& space, const std::string& name);
/// All of the boundary's nodes that this rank has, in rising order. Every rank must call it.
template <int dim>
std::vector<int> boundary_nodes(const Space<dim>& space, const std::string& name);

}  // namespace intima
