#pragma once

#include <string>

#include "intima/core/state.h"
#include "intima/drivers/simulation.h"

namespace intima {

Keys periodicity_keys();

/// How long a run may last: until time.end, or else until it is periodic.
struct RunLength {
  double end = 0;
  double periodic_tolerance = 0;  ///< 0 if the end is fixed.
};
/// `period` is that of the inflow, or 0. The key `period_key` would give it one.
RunLength read_run_length(const Settings& settings, double period, const std::string& period_key);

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

/// The one test of whether a run repeats, on any signals that its model picks.
class Periodicity {
 public:
  /// A tolerance of 0 only measures. `scatter` is as for time.scatter.
  Periodicity(int signals, const Timeline& timeline, double tolerance, double scatter = 0)
      : signals_(signals, timeline.cycle_steps),
        cycle_steps_(timeline.cycle_steps),
        tolerance_(tolerance),
        scatter_(scatter) {}

  /// `step` counts from 1.
  void record(int step, const Vector& values);
  /// Optional, before the record() that ends a cycle: how the wall's TAWSS has changed since the
  /// cycle before, and in the other columns its mean shear stress. Norms are relative changes.
  void record_shear(const Matrix& difference);
  /// To be called between two cycles when the model changes.
  void disturb() { calm_cycles_ = 0; }
  void checkpoint(State& state);

  int cycles() const { return signals_.cycles(); }
  /// In the last whole cycle, of the signals or of the wall shear. Meaningful from the second.
  double change() const { return std::max(signals_.change(), shear_change_); }
  /// Whether the latest step ended a cycle that repeats the one before.
  bool reached() const { return at_cycle_end_ != 0 && repeats(); }
  /// Adds cycles.csv to the latest step's rows, if the run is to end when it is periodic.
  void add_rows(double time, std::vector<Table>& tables) const;
  void summarise(Json& summary) const;
  /// For a finished run. Empty unless it was to become periodic, and has not.
  std::string shortfall() const;
  /// That, or that it is periodic only in the mean.
  std::string warning() const;

 private:
  bool repeats() const { return cycles() > 1 && (change() < tolerance_ || repeats_in_the_mean()); }
  bool repeats_in_the_mean() const;

  CycleChange signals_;
  int cycle_steps_;
  double tolerance_;
  double scatter_;
  int at_cycle_end_ = 0;
  int calm_cycles_ = 0;               ///< Since the start or the last disturbance.
  Vector changes_ = Vector::Zero(2);  ///< The latest first.
  double shear_change_ = 0;
  Vector direction_;  ///< Of the latest change of the shear.
  double trend_ = 1;  ///< The cosine between that and the one before.
};

}  // namespace intima
