#pragma once

#include "intima/core/interface_layout.h"

namespace intima {

/// Predicts the velocity of a Dirichlet-Neumann step from what a quasi-Newton method has learnt.
///
/// A step is  v = z + G v + b.  Here z is the wall's answer to the last step's load, which costs no
/// fluid solve; G is the derivative that the method knows; and b is the fluid's memory and forcing.
/// Only b is extrapolated, by the mix of earlier G v and G v + b that would have served the last
/// steps best. So a wall that rings in many modes, which no polynomial follows, does no harm.
class LearntPredictor {
 public:
  /// `constant` says that G is exact and the same in every step.
  explicit LearntPredictor(InterfaceLayout layout, bool constant = false);

  /// `solve` applies the inverse of I - G. Empty while too few steps are known.
  Vector predict(const Vector& z, const LinearMap& solve) const;
  /// The velocity that the fluid saw, and G v + b.
  void record(const Vector& velocity, const Vector& response);
  void checkpoint(State& state);

 private:
  /// What the steps so far tell of the fluid's memory, for each degree of a polynomial.
  struct Evidence {
    Matrix products;
    Vector misses;
    int steps = 0;
  };

  // The next b, or nothing. `past` has G v and G v + b of each step in turn.
  static Vector by_last_steps(const Matrix& past);
  Vector by_fixed_mix(const Matrix& past) const;

  InterfaceLayout layout_;
  bool constant_;
  Evidence evidence_;
  mutable Evidence with_last_step_;
  // The newest first.
  std::vector<Vector> velocities_;
  std::vector<Vector> responses_;
};

}  // namespace intima
