#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "intima/core/settings/settings.h"

namespace intima {

/// Equal steps from time 0. Those of a steady run take no time: they are stages on the way to it.
struct Timeline {
  double step = 1;
  int steps = 0;        ///< The most that the run takes.
  int cycle_steps = 0;  ///< In one period of the inlet; 0 if the run does not span one.

  /// Where another program sets the steps: the end of each so far, from step 0. Then the figures
  /// above are only a plan, and the run ends when its simulation has settled.
  std::shared_ptr<std::vector<double>> times;

  bool steady() const { return step == 0; }
  /// Rounded to 15 digits, so that 300 steps of 5e-5 end at 0.015.
  double time(int n) const;
  /// The planned step that ends nearest to step n.
  int planned(int n) const;
  bool has_step(int n) const { return times != nullptr || n <= steps; }
};

Keys timeline_keys();

/// Shortens `step` so that whole steps fill the period, if there is one, or else reach `end`.
/// A resumed run keeps its `fixed_step` (0 for none). Refuses a run of too many steps.
Timeline make_timeline(const Settings& settings, double step, double end, double period,
                       double fixed_step);

/// Warns if lines between the signal's values at the steps, up to `duration`, miss over 5 % of it.
void check_resolution(const Settings& settings, const std::string& name,
                      const std::function<double(double)>& signal, double step, double duration);

}  // namespace intima
