#pragma once

#include "intima/drivers/problems/vessel/tuning/circuit.h"

namespace intima {

/// Chooses the parameters of the outlets that have a target. They share one time constant, which
/// sets the pulse pressure, and their resistances set the mean pressure and the shares of the flow.
class WindkesselDesign {
 public:
  /// `radii` are the outlets'. Throws InputError if the targets contradict each other. A period of
  /// 0 is a steady flow, whose target is the diastolic pressure and a third of the pulse.
  WindkesselDesign(const Settings& settings, const std::vector<OutletSettings>& outlets,
                   const std::vector<double>& radii, double period);

  /// As if the vessel had no resistance and no compliance.
  void guess(double mean_inflow, std::vector<OutletSettings>& outlets) const;
  /// Leaves the circuit in the periodic state with the new parameters.
  Circuit::Reading fit(Circuit& circuit, std::vector<OutletSettings>& outlets) const;

  /// What each outlet should have, when the others have these. Those without a target keep theirs.
  Vector wanted_shares(const std::vector<OutletSettings>& outlets, const Vector& shares) const;
  double systolic() const { return systolic_; }
  double diastolic() const { return diastolic_; }

 private:
  Vector resistances_for(const Circuit& circuit, double pressure,
                         const std::vector<OutletSettings>& outlets, Vector shares) const;
  void shape(const Vector& resistances, double beats, std::vector<OutletSettings>& outlets) const;
  double beats_for_pulse(const Circuit& circuit, const Vector& resistances,
                         std::vector<OutletSettings>& outlets, double from, double to) const;

  double systolic_ = 0;
  double diastolic_ = 0;
  double period_;
  Vector given_shares_;
  Vector cubes_;  ///< Of the radii of those that follow Murray's law, and else 0.
};

}  // namespace intima
