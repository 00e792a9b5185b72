#pragma once

#include "intima/core/state.h"
#include "intima/fluid/fluid_settings.h"

namespace intima {

/// The lumped model beyond the outlet, stepped implicitly with the fluid's own scheme. Within a
/// step it is a straight line:  pressure = base_pressure() + resistance() * flow.
class Outlet {
 public:
  Outlet(const OutletSettings& settings, const TimeRule& rule, double initial_pressure);

  /// Sets the stored pressure at times 0 and -step.
  void start_from(double now, double before) { stored_ = {{now, before, before}}; }
  void begin_step(double time);
  double base_pressure() const { return base_pressure_; }
  double resistance() const { return settings_.proximal_resistance + storage_resistance_; }
  void accept_step(double stage_flow);
  void checkpoint(State& state);

 private:
  OutletSettings settings_;
  TimeRule rule_;
  double storage_resistance_;
  History<double> stored_;
  double base_pressure_ = 0;
};

}  // namespace intima
