#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "intima/core/numerics/algebra.h"
#include "intima/linalg/solver_cache.h"

namespace intima {

/// This rank's part of a saddle-point system: velocities first, then pressures.
struct LinearSystem {
  SparseMatrix matrix;
  int n_velocities = 0;
  std::vector<int> ids;  ///< The same for an unknown on all ranks that have it.
  Vector owned;
  bool symmetric = true;

  // For the Krylov solver. The inverse of the pressure's Schur complement is about
  // pressure_laplacian^-1 + diag(pressure_mass)^-1, after Cahouet and Chabard.
  SparseMatrix velocity_approximation;
  SparseMatrix pressure_laplacian;
  Vector pressure_mass;

  bool rough = false;  ///< Whether a solution good to a few digits serves, as in a preconditioner.
};

/// LDL^T, or LU, on one rank. Returns nothing if it meets a pivot that it cannot trust.
std::unique_ptr<LinearSolver> make_serial_solver(const LinearSystem& system);
/// KLU or MUMPS, through Amesos.
std::unique_ptr<LinearSolver> make_amesos_solver(const LinearSystem& system);
/// The first of those two that serves.
std::unique_ptr<LinearSolver> make_direct_solver(const LinearSystem& system);
/// GMRES with a block preconditioner and algebraic multigrid. Takes the system's matrix.
std::unique_ptr<LinearSolver> make_krylov_solver(LinearSystem& system, double tolerance);

/// Factors that give the velocity block, and the pressure's Schur complement, a diagonal near 1.
/// They make pivots and residuals free of units. `share` adds up the parts of a vector over ranks.
Vector equilibration(const LinearSystem& system, const std::function<void(Vector&)>& share);

}  // namespace intima
