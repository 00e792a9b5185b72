#pragma once

#include <string>

#include "intima/drivers/problems/plan/vessel_model.h"
#include "intima/drivers/timeline.h"
#include "intima/quantities/recording/recorder.h"

namespace intima {

Keys start_up_keys();
StatisticsWindow choose_window(const Settings& settings, const VesselModel& model,
                               const Timeline& timeline, bool periodic_start);

/// For a steady run: the times whose mean stands for the signal. It says which they are.
Vector times_to_hold(const Settings& settings, const Signal& signal);
/// For a steady run: replaces the signals by the constants that they stand for, and says which.
void hold_signals(const Settings& settings, FluidSettings& fluid);

}  // namespace intima
