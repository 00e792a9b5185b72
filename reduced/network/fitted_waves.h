#pragma once

#include "intima/reduced/circuit/fitted_circuit.h"
#include "intima/reduced/network/network_theory.h"

namespace intima {

/// A network's small waves, and what a beat of the network itself differs from them by.
class FittedWaves : public FittedCircuit {
 public:
  /// The response must outlive it. The beat is one with these outlets; without a beat, the waves
  /// stand alone.
  FittedWaves(const NetworkResponse& response, const Beat* beat,
              const std::vector<OutletSettings>& outlets);

  Reading iterate(const std::vector<OutletSettings>& outlets) override;
  Reading try_out(const std::vector<OutletSettings>& outlets) const override;

  double mean_inflow() const override { return mean_inflow_; }
  double mean_pressure() const override { return course_.mean(); }
  std::pair<double, double> mean_drop(Index outlet) const override;
  std::array<double, 2> stored(Index outlet, double proximal_resistance) const override;
  double compliance() const override { return response_.compliance(); }
  double pressure_short() const override {
    return beat_level_ ? mean_pressure() - *beat_level_ : 0;
  }

 private:
  void take_defects(const Beat& beat, const std::vector<OutletSettings>& outlets);
  Vector course_of(const PeriodicEnds& ends) const;
  Index row_of(Index outlet) const {
    return ends_.flows.values.rows() - flow_defects_.size() + outlet;
  }
  double mean_flow(Index outlet) const;

  const NetworkResponse& response_;
  Eigen::MatrixXcd phases_;  ///< Of each harmonic, at each step of a beat.
  PeriodicEnds ends_;
  Vector course_;  ///< Of the inlet's pressure.
  double mean_inflow_ = 0;
  std::optional<double> beat_level_;  ///< The inlet's mean pressure, as it stood at the beat's end.
  // Of the network over the waves: the inlet's pressure, and each outlet's mean flow and pressure.
  Vector defect_;
  Vector flow_defects_;
  Vector pressure_defects_;
};

}  // namespace intima
