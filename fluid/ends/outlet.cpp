#include "intima/fluid/ends/outlet.h"

namespace intima {

Outlet::Outlet(const OutletSettings& settings, const TimeRule& rule, double initial_pressure)
    : settings_(settings),
      rule_(rule),
      storage_resistance_(settings.distal_resistance /
                          (1 + rule.rate() * settings.compliance * settings.distal_resistance)),
      stored_{{initial_pressure, initial_pressure, initial_pressure}} {}

void Outlet::begin_step(double time) {
  base_pressure_ =
      rule_.stage(settings_.signal(std::max(time - rule_.step(), 0.0)), settings_.signal(time));
  if (settings_.distal_resistance > 0)
    base_pressure_ = storage_resistance_ * (base_pressure_ / settings_.distal_resistance +
                                            settings_.compliance * rule_.memory(stored_));
}

void Outlet::accept_step(double stage_flow) {
  stored_.push(
      rule_.end_value(stored_.latest(), base_pressure_ + storage_resistance_ * stage_flow));
}

void Outlet::checkpoint(State& state) {
  state.keep(settings_.name + ".stored", stored_.levels[0]);
  state.keep(settings_.name + ".stored_before", stored_.levels[1]);
}

}  // namespace intima
