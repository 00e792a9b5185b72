#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  /// From this rank's part of the right side to the solution at all of the rank's unknowns.
  /// `iterations` grows by the number of Krylov iterations.
  virtual Vector solve(const Vector& right_side, double& iterations) const = 0;
};

/// Lets runs that have the same matrix share its factors.
class SolverCache {
 public:
  using Make = std::function<std::unique_ptr<LinearSolver>()>;

  /// For any system that has this rank's part of its `matrix`.
  template <typename System>
  std::shared_ptr<const LinearSolver> get(const System& system, const std::string& method,
                                          const Make& make) {
    return find_or_make(system.matrix, method, make);
  }
  /// The time that making the reused solvers had taken, since the last call.
  double take_saved_seconds() { return std::exchange(saved_seconds_, 0); }

 private:
  std::shared_ptr<const LinearSolver> find_or_make(const SparseMatrix& matrix,
                                                   const std::string& method, const Make& make);

  struct Entry {
    std::string key;
    std::shared_ptr<const LinearSolver> solver;
    double seconds = 0;
  };
  std::vector<Entry> entries_;
  double saved_seconds_ = 0;
};

}  // namespace intima
