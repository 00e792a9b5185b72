#pragma once

#include "intima/core/signals/time_signal.h"

namespace intima {

/// A signal's samples in the case's units, and what its keys say about them.
struct Samples {
  std::vector<double> times;
  std::vector<double> values;
  std::string section;  ///< Warnings name its keys.
  std::string name;
  bool periodic = true;
  double period = 0;  ///< 0 where the samples have to tell.
  bool may_be_smooth = true;
  double horizon = 0;  ///< As for read_signal().
};

/// Joins the samples. Those that the signal leaves out are told in its warnings.
Signal sampled_signal(Samples samples);

/// The time since the period began; the time itself if the period is 0.
double phase_of(double time, double period);

}  // namespace intima
