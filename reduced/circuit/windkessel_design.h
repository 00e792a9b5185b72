#pragma once

#include "intima/reduced/circuit/fitted_circuit.h"

namespace intima {

/// Chooses the parameters of the outlets that have a target. Their resistances set the mean
/// pressure and the shares of the flow. They share one time constant, which sets the pulse
/// pressure, and each proximal resistance is its vessel's impedance unless that rules the pulse
/// out.
class WindkesselDesign {
 public:
  /// `radii` and `impedances` are the outlets'; a rigid one's impedance is infinite. Throws
  /// InputError if the targets contradict each other. A period of 0 is a steady flow, whose target
  /// is the diastolic pressure and a third of the pulse.
  WindkesselDesign(const Settings& settings, const std::vector<OutletSettings>& outlets,
                   const std::vector<double>& radii, Vector impedances, double period);

  /// As if the vessel had no resistance and no compliance.
  void guess(double mean_inflow, std::vector<OutletSettings>& outlets) const;
  /// Leaves the model in the periodic state with the new parameters. Where `nearby`, their time
  /// constant stays within about a factor of three.
  FittedCircuit::Reading fit(FittedCircuit& model, std::vector<OutletSettings>& outlets,
                             bool nearby) const;

  /// What each outlet should have, when the others have these. Those without a target keep theirs.
  Vector wanted_shares(const std::vector<OutletSettings>& outlets, const Vector& shares) const;
  double systolic() const { return systolic_; }
  double diastolic() const { return diastolic_; }

  Vector impedances;

 private:
  Vector resistances_for(const FittedCircuit& model, double pressure,
                         const std::vector<OutletSettings>& outlets, Vector shares) const;
  /// From 0 to 1 the `softness` lengthens the time constant. From there to 2 it also lowers the
  /// proximal resistances.
  void shape(const Vector& resistances, double softness,
             std::vector<OutletSettings>& outlets) const;
  double softness_of(const std::vector<OutletSettings>& outlets) const;
  double softness_for_pulse(const FittedCircuit& model, const Vector& resistances,
                            std::vector<OutletSettings>& outlets, double now, double reach) const;

  double systolic_ = 0;
  double diastolic_ = 0;
  double period_;
  Vector given_shares_;
  Vector cubes_;  ///< Of the radii of those that follow Murray's law, and else 0.
};

}  // namespace intima
