#pragma once

#include <deque>

#include "intima/fem/space.h"

namespace intima {

/// Guesses a step's velocity by linear prediction: the mix of earlier steps that best gave the last
/// one, moved on by a step. Unlike a polynomial, that also follows passing vortices and the ringing
/// of the wall. It only starts an iteration, and has no part in the result.
class FlowPredictor {
 public:
  static constexpr int most_steps = 13;

  explicit FlowPredictor(const Space<2>& space) : space_(space) {}

  /// Takes a local vector.
  void record(const Vector& flow);
  void clear();
  /// Replaces the velocity in a local vector, once a few steps are known, and if asked the
  /// pressure.
  void improve(Vector& guess, bool with_pressure = false) const;
  /// The newest first.
  const std::deque<Vector>& flows() const { return flows_; }

 private:
  const Space<2>& space_;
  std::deque<Vector> flows_;
  /// The mix is fitted to a few hundred sums of each velocity's entries, the same on all ranks.
  std::deque<Vector> sketches_;
};

}  // namespace intima
