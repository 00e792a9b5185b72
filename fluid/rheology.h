#pragma once

#include <cmath>

#include "intima/core/settings/settings.h"

namespace intima {

/// What shear-thinning adds to the viscosity at high shear, by Carreau and Yasuda's law or by
/// Casson's. With neither `at_rest` nor `yield_stress`, the fluid is Newtonian.
struct Rheology {
  bool thins() const { return at_rest != 0 || yield_stress != 0; }
  /// The shear rate is sqrt(2 D:D).
  double excess(double rate) const {
    if (yield_stress == 0)
      return at_rest * std::pow(1 + std::pow(time * rate, transition), (index - 1) / transition);
    const double plastic = yield_stress / std::max(rate, least_rate);
    return plastic + 2 * std::sqrt(viscosity * plastic);
  }
  /// d(excess) / d(log rate).
  double slope(double rate) const {
    if (yield_stress == 0)
      return excess(rate) * (index - 1) * (1 - 1 / (1 + std::pow(time * rate, transition)));
    return rate < least_rate ? 0 : -(excess(rate) + yield_stress / rate) / 2;
  }

  double at_rest = 0;
  double time = 0;
  double index = 1;
  double transition = 2;
  // Casson's.
  double yield_stress = 0;
  double least_rate = 0;
  double viscosity = 0;
};

Keys rheology_keys();
Rheology read_rheology(const Settings& settings);

}  // namespace intima
