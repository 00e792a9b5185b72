#pragma once

#include <array>
#include <utility>

namespace intima {

enum class TimeScheme { backward_euler, bdf2, crank_nicolson, steady };

/// A quantity at the end of the last step and of the two before.
template <typename Quantity>
struct History {
  std::array<Quantity, 3> levels;

  const Quantity& latest() const { return levels[0]; }
  void push(Quantity newer) {
    std::swap(levels[2], levels[1]);
    std::swap(levels[1], levels[0]);
    levels[0] = std::move(newer);
  }
};

/// All schemes solve for a stage value u*, with du/dt = rate * u* - memory. The stage is the
/// end of the step, except for Crank-Nicolson, where it is the mean of the step's two ends.
class TimeRule {
 public:
  TimeRule(TimeScheme scheme, double step) : scheme_(scheme), step_(step) {}

  /// The same scheme for steps of unequal length: this one, and the two before it.
  TimeRule for_steps(const std::array<double, 3>& steps) const {
    TimeRule rule(scheme_, steps[0]);
    rule.growth_ = steps[0] / steps[1];
    rule.earlier_growth_ = steps[1] / steps[2];
    return rule;
  }

  double step() const { return step_; }
  /// The share of the step's end in the stage.
  double weight() const { return scheme_ == TimeScheme::crank_nicolson ? 0.5 : 1; }
  double rate() const {
    if (scheme_ == TimeScheme::steady) return 0;
    return (scheme_ == TimeScheme::bdf2 ? (1 + 2 * growth_) / (1 + growth_) : 1 / weight()) / step_;
  }
  /// From the stage to the step's end, over the time since the last stage.
  double onward() const { return weight() < 1 ? growth_ / (1 + growth_) : 0; }

  template <typename Quantity>
  Quantity memory(const History<Quantity>& past) const {
    if (scheme_ != TimeScheme::bdf2) return rate() * past.levels[0];
    return ((1 + growth_) * past.levels[0] - growth_ * growth_ / (1 + growth_) * past.levels[1]) /
           step_;
  }

  template <typename Quantity>
  Quantity stage(const Quantity& old_value, const Quantity& new_value) const {
    return weight() * new_value + (1 - weight()) * old_value;
  }

  template <typename Quantity>
  Quantity end_value(const Quantity& old_value, const Quantity& stage_value) const {
    return (stage_value - (1 - weight()) * old_value) / weight();
  }

  /// The stage value from the last two steps.
  template <typename Quantity>
  Quantity extrapolate(const History<Quantity>& past) const {
    return past.levels[0] + weight() * growth_ * (past.levels[0] - past.levels[1]);
  }

  /// The same for an explicit term. The second-order schemes need a third step: with two, undamped
  /// convection grows at any step size.
  template <typename Quantity>
  Quantity extrapolate_stably(const History<Quantity>& past) const {
    if (scheme_ == TimeScheme::backward_euler) return extrapolate(past);
    const double share = (scheme_ == TimeScheme::bdf2 ? 1 : 5.0 / 12) * growth_ * (1 + growth_) /
                         (1 + 1 / earlier_growth_);
    return extrapolate(past) + share * (past.levels[0] - (1 + earlier_growth_) * past.levels[1] +
                                        earlier_growth_ * past.levels[2]);
  }

 private:
  TimeScheme scheme_;
  double step_;
  double growth_ = 1;
  double earlier_growth_ = 1;
};

}  // namespace intima
