#pragma once

#include "intima/core/settings.h"

namespace intima {

/// Equal steps from time 0.
struct Timeline {
  double step = 1;
  int steps = 0;        ///< The most that the run takes.
  int cycle_steps = 0;  ///< In one period of the inlet; 0 if the run does not span one.

  /// Rounded to 15 digits, so that 300 steps of 5e-5 end at 0.015.
  double time(int n) const;
};

Keys timeline_keys();

/// Shortens `step` so that whole steps fill the period, if there is one, or else reach `end`.
/// A resumed run keeps its `fixed_step` (0 for none). Refuses a run of too many steps.
Timeline make_timeline(const Settings& settings, double step, double end, double period,
                       double fixed_step);

}  // namespace intima
