#pragma once

#include <string>

#include "intima/core/state.h"

namespace intima {

/// The means and extremes of some quantities over the last whole cycle, or over all steps so far
/// where there is none.
class CycleStatistics {
 public:
  /// `cycle_steps` is 0 for a run without cycles.
  CycleStatistics(const Vector& initial, int cycle_steps);

  void record(const Vector& values);
  /// Forgets all but the latest values.
  void begin_anew();

  Vector mean() const { return latest().col(0); }
  Vector mean_magnitude() const { return latest().col(1); }
  Vector lowest() const { return latest().col(2); }
  Vector highest() const { return latest().col(3); }
  /// The step, within the cycle, at which the steepest rise meets the lowest value before it: the
  /// foot of the pulse by intersecting tangents. It is negative if the rise began in the cycle
  /// before.
  Vector foot() const { return latest().col(5); }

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

/// Measures how much some signals change from one cycle to the next.
class CycleChange {
 public:
  CycleChange(int signals, int cycle_steps);

  /// `step` counts from 1.
  void record(int step, const Vector& values);
  int cycles() const { return cycles_; }
  /// In the last whole cycle: the largest change of any signal, over that signal's largest size.
  /// Meaningful from the second cycle.
  double change() const { return change_; }
  /// The same for the signals' means over the cycle.
  double drift() const { return drift_; }
  /// Whether some tenth of the cycle is nearly free of the change.
  bool has_quiet_part() const { return quietest_ < change_ / 4; }
  void checkpoint(State& state);

 private:
  Matrix cycle_;
  Vector difference_;
  int cycles_ = 0;
  double change_ = 1;
  Matrix parts_;  ///< The largest difference in each tenth of the cycle, and then their sum.
  double drift_ = 1;
  double quietest_ = 1;
};

}  // namespace intima
