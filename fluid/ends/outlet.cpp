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
  laws_[1].resistance = settings.eliminate(rule_.rate(), 0, 0, 0, 0)[1].resistance;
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
  laws_ = settings_.eliminate(rule_.rate(), signal_, settings_.venous_pressure,
                              rule_.memory(stored_), rule_.memory(squeezed_));
}

void Outlet::accept_step(double stage_flow) {
  const double stored = laws_[1].pressure + laws_[1].resistance * stage_flow;
  stored_.push(rule_.end_value(stored_.latest(), stored));
  if (!settings_.is_coronary()) return;
  const auto [base, resistance] = laws_[0];
  const double inner =
      std::lerp(base, stored, resistance / (settings_.micro_resistance + resistance));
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
