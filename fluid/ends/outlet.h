#pragma once

#include <optional>

#include "intima/core/ends/end_law.h"
#include "intima/core/state.h"
#include "intima/fluid/fluid_settings.h"

namespace intima {

/// The circuit that an outlet's settings describe, stepped implicitly with the fluid's own scheme.
class Outlet final : public EndLaw {
 public:
  Outlet(const OutletSettings& settings, const TimeRule& rule, double initial_pressure);

  /// Sets the stored pressure at times 0 and -step.
  void start_from(double now, double before) { stored_ = {{now, before, before}}; }
  /// The same from that pressure and the flow as functions of time, which a coronary outlet needs.
  void start_from(const std::function<double(double)>& stored,
                  const std::function<double(double)>& flow) override;
  void retune(const Retuned& change);
  void use_rule(const TimeRule& rule);
  /// Replaces the signal by a constant, for an outlet that a network drives.
  void hold_at(double pressure) { settings_.signal = Signal::constant(pressure); }
  void begin_step(double time) override;
  double base_pressure() const override { return laws_[1].pressure; }
  double resistance() const override { return settings_.proximal_resistance + laws_[1].resistance; }
  /// At the end of the latest step, for the flow then. Empty if nothing is stored.
  std::optional<double> pressure(double flow) const;
  void accept_step(double stage_flow) override;
  Eigen::Vector4d past() const override {
    return {stored_.levels[0], squeezed_.levels[0], stored_.levels[1], squeezed_.levels[1]};
  }
  void restore(const Eigen::Vector4d& past) override {
    stored_ = {{past[0], past[2], past[2]}};
    squeezed_ = {{past[1], past[3], past[3]}};
  }
  void checkpoint(State& state);

 private:
  void take(const OutletSettings& settings);

  OutletSettings settings_;
  TimeRule rule_;
  History<double> stored_{};
  History<double> squeezed_{};  ///< Across the myocardial compliance.
  // Of the step under way.
  double signal_ = 0;
  std::array<AffineLaw<double>, 2> laws_;  ///< At the inner pressure, and at the stored one.
};

}  // namespace intima
