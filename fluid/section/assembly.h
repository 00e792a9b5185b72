#pragma once

#include "intima/fluid/section/space.h"

namespace intima {

/// Eigen counts a matrix's entries in an int. Assembly reserves those of every cell's matrix.
constexpr double most_matrix_entries = 2e9;

/// The integrals of phi_i phi_j over the velocity's nodes.
SparseMatrix mass_matrix(const Space& space);

/// inertia * u - div(2 viscosity D(u)) + grad(p - grad_div * div u) and -div u, on local vectors.
/// Symmetric.
SparseMatrix stokes_matrix(const Space& space, double inertia, double viscosity, double grad_div);

/// d/dy of a scalar squared, and `along` times the same of d/dx, integrated over the plane.
SparseMatrix diffusion_matrix(const Space& space, double along);

/// The integrals of q div u: rows for the pressure's nodes, columns for a local vector.
SparseMatrix divergence_matrix(const Space& space);

/// The convection of a scalar by the velocity in `flow`, w.grad u. The skew-symmetric form is
/// avoided: its term div(w) u / 2 drives spurious waves in thin cells at the wall.
SparseMatrix convection_matrix(const Space& space, const Vector& flow);

/// With these in the space, convection_matrix() is several times quicker.
NodePairs node_pairs(const Space& space);

/// u.grad w on local vectors: the other half of convection's derivative at the flow w.
SparseMatrix stretching_matrix(const Space& space, const Vector& flow);

/// The convection matrix times the flow's own two components, without forming it.
Vector convection_force(const Space& space, const Vector& flow);

/// sqrt(2 D:D) at all quadrature points.
Matrix shear_rates(const Space& space, const Vector& flow);

/// The largest rate, in cells per time, at which the flow crosses any of this rank's cells.
double crossing_rate(const Space& space, const Vector& flow);

/// The integrals of field . phi_i, as a local vector.
Vector body_force(const Space& space, const std::function<Point(const Point&)>& field);

/// The same matrix for both components of a local vector, and nothing for the pressure.
SparseMatrix for_both_components(const Space& space, const SparseMatrix& scalar);

/// Bilinear elements between neighbouring nodes, integrated at their corners. These have few
/// entries and the right signs for algebraic multigrid, whatever the degree.
struct LowOrderOperators {
  SparseMatrix laplacian;
  Vector mass;
};
LowOrderOperators low_order_operators(const NodeSet& nodes, bool axisymmetric);

}  // namespace intima
