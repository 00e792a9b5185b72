#pragma once

#include <cmath>

#include "intima/core/settings/settings.h"

namespace intima {

/// What Carreau and Yasuda's law adds to the viscosity at high shear. Without `at_rest` the fluid
/// is Newtonian.
struct Rheology {
  bool thins() const { return at_rest != 0; }
  /// The shear rate is sqrt(2 D:D).
  double excess(double rate) const {
    return at_rest * std::pow(1 + std::pow(time * rate, transition), (index - 1) / transition);
  }
  /// d(excess) / d(log rate).
  double slope(double rate) const {
    return excess(rate) * (index - 1) * (1 - 1 / (1 + std::pow(time * rate, transition)));
  }

  double at_rest = 0;
  double time = 0;
  double index = 1;
  double transition = 2;
};

Keys rheology_keys();
Rheology read_rheology(const Settings& settings);

}  // namespace intima
