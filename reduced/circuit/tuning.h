#pragma once

#include "intima/core/ends/end_law.h"
#include "intima/core/json.h"
#include "intima/core/settings/settings.h"
#include "intima/core/state.h"
#include "intima/reduced/blood.h"
#include "intima/reduced/circuit/circuit.h"
#include "intima/reduced/circuit/windkessel_design.h"

namespace intima {

/// Tunes a vessel's Windkessels to the inlet's pressures: first on a theory, and then on each cycle
/// of the run. Without an outlet that has a target it does nothing.
class Tuning {
 public:
  /// The flow and the pressure at each inlet and then at each outlet, as rows.
  using Ends = Eigen::MatrixX2d;
  /// Gives the periodic state with these outlets.
  using Theory = std::function<PeriodicEnds(const std::vector<OutletSettings>&)>;
  /// Makes a model that repeats a beat with these outlets, or that stands alone for a null one.
  using Reduction = std::function<std::unique_ptr<FittedCircuit>(
      const Beat*, const std::vector<OutletSettings>&)>;

  struct Vessel {
    Blood fluid;
    bool axisymmetric = true;
    double period = 0;
    int cycle_steps = 0;
    std::vector<InletSettings> inlets;
    std::vector<OutletSettings> outlets;
    std::vector<double> areas;        ///< At the inlets, and then at the outlets.
    std::vector<double> wave_speeds;  ///< At the outlets.
  };
  struct Correction {
    std::vector<Retuned> outlets;
    double rise = 0;  ///< Of the pressure in all vessels, for a network.
  };

  Tuning() = default;
  Tuning(const Settings& settings, Vessel vessel);

  bool active() const { return design_.has_value(); }
  const std::vector<OutletSettings>& outlets() const { return outlets_; }
  /// The same, for a fluid that keeps its stored pressures.
  Correction parameters() const;
  /// Tunes on a FittedStar that is fitted to the theory, and later to each cycle.
  void tune_on(const Theory& theory);
  /// Tunes on these models in place of a FittedStar.
  void tune_with(Reduction reduction);

  /// To be called for step 0 too. A steady run records each flow that has settled.
  void record(int step, const Ends& ends);
  /// Whether the cycle that has just ended calls for other outlets.
  bool has_correction() const { return !correction_.outlets.empty(); }
  /// Makes that correction, and returns it for the fluid.
  Correction correct();
  void checkpoint(State& state);

  void summarise(Json& summary) const;
  std::vector<std::string> warnings(bool finished) const;
  /// outlets.toml, if it is active.
  std::map<std::string, std::string> files() const;

 private:
  Vector row_of(const Ends& ends) const;
  Beat beat_of(const Matrix& rows) const;
  std::unique_ptr<FittedCircuit> model_of(const Matrix& rows) const;
  /// Gives the outlets the best parameters for a model.
  void fit(FittedCircuit& model, std::vector<OutletSettings>& outlets);
  void review();
  /// What a reading lacks of the targets, in words. Empty if it meets them.
  std::string shortfall(const FittedCircuit::Reading& reading) const;
  std::string cause_of(const FittedCircuit::Reading& reading) const;
  std::string reach_warning(bool finished) const;
  std::string impedance_warning() const;

  Vessel vessel_;
  UnitSystem units_ = UnitSystem::si;
  Index inlets_ = 0;
  std::vector<OutletSettings> outlets_;
  std::optional<WindkesselDesign> design_;
  Reduction reduction_;
  double mmhg_ = 1;
  double swing_ = 0;  ///< The range of the inflow over its mean.

  Matrix cycle_;  ///< As a Beat has it.
  int cycles_ = 0;
  int corrections_ = 0;
  int corrected_after_ = -1;  ///< That cycle.
  int at_cycle_end_ = 0;
  Correction correction_;
  double compliance_ = 0;            ///< Of the walls, by the last model.
  FittedCircuit::Reading best_;      ///< The nearest that the model comes to the targets.
  FittedCircuit::Reading measured_;  ///< In the last whole cycle.
};

}  // namespace intima
