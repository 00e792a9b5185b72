#pragma once

#include <string>

#include "intima/core/state.h"
#include "intima/quantities/quantity.h"

namespace intima {

/// The means and extremes of some quantities over the last whole cycle, or over all steps so far
/// where there is none.
class CycleStatistics {
 public:
  /// `cycle_steps` is 0 for a run without cycles.
  CycleStatistics(const Vector& initial, int cycle_steps);

  void record(const Eigen::Ref<const Vector>& values);
  /// Forgets all but the latest values.
  void begin_anew();

  /// Of some of the values.
  Course course(Index first, Index count) const;

  void checkpoint(State& state, const std::string& name);

 private:
  const Matrix& latest() const { return completed_.size() > 0 ? completed_ : running_; }
  void restart();

  int cycle_steps_;
  int count_ = 0;
  Vector previous_;
  Vector troughs_;  ///< Where the latest rise began.
  Matrix running_;
  Matrix completed_;
};

}  // namespace intima
