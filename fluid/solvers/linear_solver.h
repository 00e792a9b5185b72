#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "intima/core/numerics/algebra.h"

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
};

class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  /// From this rank's part of the right side to the solution at all of the rank's unknowns.
  /// `iterations` grows by the number of Krylov iterations.
  virtual Vector solve(const Vector& right_side, double& iterations) const = 0;
};

/// LDL^T, or LU, on one rank. Returns nothing if it meets a pivot that it cannot trust.
std::unique_ptr<LinearSolver> make_serial_solver(const LinearSystem& system);
/// KLU or MUMPS, through Amesos.
std::unique_ptr<LinearSolver> make_amesos_solver(const LinearSystem& system);
/// GMRES with a block preconditioner and algebraic multigrid. Takes the system's matrix.
std::unique_ptr<LinearSolver> make_krylov_solver(LinearSystem& system, double tolerance);

/// Factors that give the velocity block, and the pressure's Schur complement, a diagonal near 1.
/// They make pivots and residuals free of units. `share` adds up the parts of a vector over ranks.
Vector equilibration(const LinearSystem& system, const std::function<void(Vector&)>& share);

/// Lets runs that have the same matrix share its factors.
class SolverCache {
 public:
  using Make = std::function<std::unique_ptr<LinearSolver>()>;

  std::shared_ptr<const LinearSolver> get(const LinearSystem& system, const std::string& method,
                                          const Make& make);
  /// The time that making the reused solvers had taken, since the last call.
  double take_saved_seconds() { return std::exchange(saved_seconds_, 0); }

 private:
  struct Entry {
    std::string key;
    std::shared_ptr<const LinearSolver> solver;
    double seconds = 0;
  };
  std::vector<Entry> entries_;
  double saved_seconds_ = 0;
};

}  // namespace intima
