#pragma once

#include <functional>
#include <ostream>

#include "intima/core/stopwatch.h"
#include "intima/drivers/stop_signal.h"
#include "intima/drivers/timeline.h"

namespace intima {

/// Where a command talks to the user. On all ranks but the first, both streams discard.
struct Console {
  std::ostream& out;
  std::ostream& errors;
  bool terminal = false;
  /// The signal by which the user has asked this rank to stop, or 0.
  std::function<int()> signal = own_stop_signal;
};

/// A bar with the time remaining on a terminal. Elsewhere, a line at every tenth of the run, and at
/// least one a minute. A run that goes on until it is periodic is shown cycle by cycle.
class Progress {
 public:
  Progress(const Console& console, const Timeline& timeline, int first_step,
           bool until_periodic = false)
      : console_(console),
        timeline_(timeline),
        first_step_(first_step),
        by_cycle_(until_periodic && timeline.cycle_steps > 0) {}
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void show(int taken);

 private:
  const Console& console_;
  Timeline timeline_;
  int first_step_;
  bool by_cycle_;
  Stopwatch watch_;
  double shown_at_ = 0;
  bool bar_is_up_ = false;
};

}  // namespace intima
