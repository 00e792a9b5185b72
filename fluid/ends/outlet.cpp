#include "intima/fluid/ends/outlet.h"

namespace intima {

Outlet::Outlet(const OutletSettings& settings, const TimeRule& rule, double initial_pressure)
    : rule_(rule) {
  take(settings);
  initial_pressure = settings.initial_pressure.value_or(initial_pressure);
  stored_.levels.fill(initial_pressure);
  if (settings.is_coronary()) squeezed_.levels.fill(initial_pressure - settings.signal(0));
}

void Outlet::take(const OutletSettings& settings) {
  settings_ = settings;
  inner_resistance_ =
      settings.distal_resistance /
      (1 + rule_.rate() * settings.myocardial_compliance * settings.distal_resistance);
  const double beyond = settings.micro_resistance + inner_resistance_;
  storage_resistance_ = beyond / (1 + rule_.rate() * settings.compliance * beyond);
}

void Outlet::start_from(const std::function<double(double)>& stored,
                        const std::function<double(double)>& flow) {
  const double step = rule_.step();
  start_from(stored(0), stored(-step));
  if (!settings_.is_coronary()) return;
  for (const double time : {-step, 0.0}) {
    const double passing = flow(time) - settings_.compliance *
                                            (stored(time + step) - stored(time - step)) /
                                            (2 * step);
    const double phase = time + settings_.signal.period;
    squeezed_.push(stored(time) - settings_.micro_resistance * passing -
                   settings_.signal(std::max(phase, 0.0)));
  }
}

void Outlet::retune(const Retuned& change) {
  take(change.settings);
  if (change.stored) start_from((*change.stored)[0], (*change.stored)[1]);
}

void Outlet::use_rule(const TimeRule& rule) {
  rule_ = rule;
  take(settings_);
}

void Outlet::begin_step(double time) {
  signal_ =
      rule_.stage(settings_.signal(std::max(time - rule_.step(), 0.0)), settings_.signal(time));
  base_pressure_ = inner_base_ = signal_;
  if (settings_.is_coronary())
    inner_base_ = inner_resistance_ * (settings_.venous_pressure / settings_.distal_resistance +
                                       settings_.myocardial_compliance *
                                           (rule_.rate() * signal_ + rule_.memory(squeezed_)));
  if (settings_.distal_resistance > 0)
    base_pressure_ =
        storage_resistance_ * (inner_base_ / (settings_.micro_resistance + inner_resistance_) +
                               settings_.compliance * rule_.memory(stored_));
}

void Outlet::accept_step(double stage_flow) {
  const double stored = base_pressure_ + storage_resistance_ * stage_flow;
  stored_.push(rule_.end_value(stored_.latest(), stored));
  if (!settings_.is_coronary()) return;
  const double inner = std::lerp(
      inner_base_, stored, inner_resistance_ / (settings_.micro_resistance + inner_resistance_));
  squeezed_.push(rule_.end_value(squeezed_.latest(), inner - signal_));
}

std::optional<double> Outlet::pressure(double flow) const {
  if (settings_.distal_resistance == 0) return {};
  return stored_.latest() + settings_.proximal_resistance * flow;
}

void Outlet::checkpoint(State& state) {
  state.keep(settings_.name + ".stored", stored_.levels[0]);
  state.keep(settings_.name + ".stored_before", stored_.levels[1]);
  if (!settings_.is_coronary()) return;
  state.keep(settings_.name + ".squeezed", squeezed_.levels[0]);
  state.keep(settings_.name + ".squeezed_before", squeezed_.levels[1]);
}

}  // namespace intima
