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
  /// foot of the pulse by intersecting tangents.
  Vector foot() const { return latest().col(5); }

  void checkpoint(State& state, const std::string& name);

 private:
  const Matrix& latest() const { return completed_.size() > 0 ? completed_ : running_; }
  void restart();

  int cycle_steps_;
  int count_ = 0;
  Vector previous_;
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
  void checkpoint(State& state);

 private:
  Matrix cycle_;
  Vector difference_;
  int cycles_ = 0;
  double change_ = 1;
};

}  // namespace intima
