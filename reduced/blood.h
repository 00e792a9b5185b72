#pragma once

#include <functional>

#include "intima/core/ends/time_rule.h"

namespace intima {

/// What a model in 1D or 0D needs to know of its fluid.
struct Blood {
  bool steady() const { return scheme == TimeScheme::steady; }

  double density = 1;
  double viscosity = 1;
  /// For shear-thinning blood: what the viscosity has beyond that, at a shear rate.
  std::function<double(double rate)> excess_viscosity;
  bool convects = false;
  bool no_slip_axis = false;
  TimeScheme scheme = TimeScheme::bdf2;
  double reference_pressure = 0;
};

}  // namespace intima
