#pragma once

#include <functional>

#include "intima/core/numerics/algebra.h"

namespace intima {

struct GmresSettings {
  double tolerance = 0;  ///< On the norm of the residual.
  int max_iterations = 100;
  int restart = 100;
  /// Adds up the parts of some inner products that each rank holds. Empty for whole vectors.
  std::function<void(Vector&)> reduce;
  /// For a map x - g(x) where g shrinks every vector tried. Adding the last residual to the
  /// solution is then a free step of x = g(x) + right_side, and the residual counts as shrunk by
  /// it.
  bool ends_with_substitution = false;
};

struct GmresResult {
  Vector solution;
  double residual = 0;
  int iterations = 0;
  bool converged = false;
  Matrix hessenberg;  ///< Of the last cycle. Its eigenvalues approximate the map's outer ones.
};

/// Solves map(x) = right_side from x = 0. Each iteration applies the map exactly once, which
/// matters where that is a fluid solve; the vectors may be weighted or split among ranks.
GmresResult gmres(const LinearMap& map, const Vector& right_side, const GmresSettings& settings);

}  // namespace intima
