#pragma once

#include "intima/fem/integrals.h"

namespace intima {

/// The terms of the Navier-Stokes equations on Taylor-Hood elements, in any dimension. Vectors and
/// matrices are local ones of the space.
template <int dim>
struct FlowForms {
  /// inertia * u - div(2 viscosity D(u)) + grad(p - grad_div * div u) and -div u. Symmetric.
  SparseMatrix stokes_matrix(double inertia, double viscosity, double grad_div) const;
  /// The integrals of q div u, with a row for each of the pressure's nodes.
  SparseMatrix divergence_matrix() const;

  /// The convection of a scalar by the velocity in `flow`, w.grad u. The skew-symmetric form is
  /// avoided: its term div(w) u / 2 drives spurious waves in thin cells at the wall. With
  /// Space::pairs, this is several times quicker.
  SparseMatrix convection_matrix(const Vector& flow) const;
  /// u.grad w: the other half of convection's derivative at the flow w.
  SparseMatrix stretching_matrix(const Vector& flow) const;
  /// The convection matrix times the flow's own components, without forming it.
  Vector convection_force(const Vector& flow) const;

  /// sqrt(2 D:D) at all quadrature points.
  Matrix shear_rates(const Vector& flow) const;
  /// The largest rate, in cells per time, at which the flow crosses any of this rank's cells.
  double crossing_rate(const Vector& flow) const;

  const Space<dim>& space;
};

template <int dim>
FlowForms(const Space<dim>&) -> FlowForms<dim>;

}  // namespace intima
