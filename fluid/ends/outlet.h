#pragma once

#include <optional>

#include "intima/core/state.h"
#include "intima/fluid/fluid_settings.h"

namespace intima {

/// Other parameters for an outlet, between two steps.
struct Retuned {
  OutletSettings settings;
  /// Where given, the stored pressure now and a step ago.
  std::optional<std::array<double, 2>> stored;
  /// Of the pressure in all vessels, which a network takes from its first outlet.
  double rise = 0;
};

/// The lumped model beyond the outlet, stepped implicitly with the fluid's own scheme. Within a
/// step it is a straight line:  pressure = base_pressure() + resistance() * flow.
class Outlet {
 public:
  Outlet(const OutletSettings& settings, const TimeRule& rule, double initial_pressure);

  /// Sets the stored pressure at times 0 and -step.
  void start_from(double now, double before) { stored_ = {{now, before, before}}; }
  /// The same from that pressure and the flow as functions of time, which a coronary outlet needs.
  void start_from(const std::function<double(double)>& stored,
                  const std::function<double(double)>& flow);
  void retune(const Retuned& change);
  void use_rule(const TimeRule& rule);
  /// Replaces the signal by a constant, for an outlet that a network drives.
  void hold_at(double pressure) { settings_.signal = Signal::constant(pressure); }
  void begin_step(double time);
  double base_pressure() const { return base_pressure_; }
  double resistance() const { return settings_.proximal_resistance + storage_resistance_; }
  /// At the end of the latest step, for the flow then. Empty if nothing is stored.
  std::optional<double> pressure(double flow) const;
  void accept_step(double stage_flow);
  /// All that it remembers, for a model that takes steps again: each pressure now, and a step ago.
  Eigen::Vector4d past() const {
    return {stored_.levels[0], squeezed_.levels[0], stored_.levels[1], squeezed_.levels[1]};
  }
  void restore(const Eigen::Vector4d& past) {
    stored_ = {{past[0], past[2], past[2]}};
    squeezed_ = {{past[1], past[3], past[3]}};
  }
  void checkpoint(State& state);

 private:
  void take(const OutletSettings& settings);

  OutletSettings settings_;
  TimeRule rule_;
  double storage_resistance_ = 0;
  double inner_resistance_ = 0;  ///< Within a step, of all that lies beyond the micro resistance.
  History<double> stored_{};
  History<double> squeezed_{};  ///< Across the myocardial compliance.
  // Of the step under way.
  double signal_ = 0;
  double inner_base_ = 0;
  double base_pressure_ = 0;
};

}  // namespace intima
