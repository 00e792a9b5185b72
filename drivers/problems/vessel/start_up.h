#pragma once

#include <string>

#include "intima/drivers/problems/vessel/linear_theory.h"
#include "intima/drivers/timeline.h"

namespace intima {

/// The part of a run that its statistics cover, so that they leave out the start-up.
struct StatisticsWindow {
  enum class Kind {
    cycles,      ///< The last whole cycle, or all steps until there is one.
    from_step,   ///< From `first_step` to the end.
    last_state,  ///< The latest step alone, since the signals settle.
  };

  Kind kind = Kind::cycles;
  int first_step = 0;
  std::string warning;  ///< Where the start-up cannot be left out.
};

Keys start_up_keys();
StatisticsWindow choose_window(const Settings& settings, const VesselModel& model,
                               const Timeline& timeline, bool periodic_start);

/// For a steady run: replaces the signals by the constants that they stand for, and says which.
void hold_signals(const Settings& settings, FluidSettings& fluid);

}  // namespace intima
