#pragma once

#include "intima/core/numerics/algebra.h"

namespace intima {

/// Anderson's acceleration of the iteration  x += correction(x). For a linear problem it is GMRES,
/// and it needs no derivative of any other (Walker and Ni, "Anderson acceleration for fixed-point
/// iterations"). Every rank makes every call.
class Anderson {
 public:
  explicit Anderson(Index depth) : depth_(depth) {}

  bool is_empty() const { return count_ == 0; }
  void forget() { count_ = 0; }
  /// The weights of the norm, with 0 for the entries of other ranks. It must be empty.
  void weigh_by(Vector weights) { weights_ = std::move(weights); }
  /// Learns that a step has changed the correction by so much.
  void learn(const Vector& step, const Vector& change);
  Vector step_for(const Vector& correction) const;

 private:
  Index depth_;
  Index count_ = 0;  ///< Of all that it has learnt. The oldest are overwritten.
  Vector weights_;
  Matrix changes_;  ///< Weighted, and of unit length.
  Matrix answers_;
  Matrix products_;
};

}  // namespace intima
