#pragma once

#include "intima/core/ends/time_rule.h"
#include "intima/reduced/circuit/circuit.h"
#include "intima/reduced/circuit/fitted_circuit.h"

namespace intima {

/// A vessel as a star, fitted to one beat of it. From the inlet to each outlet it has a
/// resistance, an inertance and a loss in the square of the flow; at both ends of that, a
/// compliance. What the fit leaves over stays in as a source. A beat of one step is a steady flow.
class FittedStar : public FittedCircuit {
 public:
  FittedStar(const Beat& beat, double period, TimeScheme scheme,
             const std::vector<OutletSettings>& outlets);

  Reading iterate(const std::vector<OutletSettings>& outlets) override;
  Reading try_out(const std::vector<OutletSettings>& outlets) const override;

  double mean_inflow() const override { return inflow_[0].real(); }
  double mean_pressure() const override { return pressure_[0].real(); }
  std::pair<double, double> mean_drop(Index outlet) const override;
  std::array<double, 2> stored(Index outlet, double proximal_resistance) const override;
  double compliance() const override;
  double volume_short() const override;

 private:
  using Spectrum = Eigen::ArrayXcd;
  struct Arm {
    double resistance = 0;
    double inertance = 0;
    double loss = 0;
    double compliance = 0;
    Vector left_over;
    Spectrum signal;
    Vector flow;  ///< Into the arm, at each step.
    // The loss, as a resistance and a source that together give it at that flow.
    double slope = 0;
    Spectrum source;
    Spectrum pressure;
    Spectrum outflow;
    double last_pressure = 0;
  };

  Vector rate_of(const Vector& values) const;
  void linearise(Arm& arm) const;
  /// The inlet's pressure. With `arms`, also their new states.
  Reading solve(const std::vector<OutletSettings>& outlets, Spectrum& pressure,
                std::vector<Arm>* arms) const;

  Index steps_;
  TimeRule rule_;
  Spectrum rates_;  ///< What the time scheme's derivative multiplies each harmonic by.
  Spectrum inflow_;
  Spectrum pressure_;
  double compliance_ = 0;
  double last_pressure_ = 0;
  std::vector<Arm> arms_;
  mutable Circuit circuit_;
};

}  // namespace intima
