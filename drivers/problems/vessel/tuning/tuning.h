#pragma once

#include "intima/drivers/problems/vessel/tuning/design.h"
#include "intima/drivers/problems/vessel/vessel_plan.h"
#include "intima/drivers/simulation.h"
#include "intima/fluid/ends/outlet.h"

namespace intima {

/// Tunes a vessel's Windkessels to the inlet's pressures: first on a theory, and then on each cycle
/// of the run. Without an outlet that has a target it does nothing.
class Tuning {
 public:
  /// The flow and the pressure at each inlet and then at each outlet, as rows.
  using Ends = Eigen::MatrixX2d;
  /// Is called with outlets(), and gives those at a time of the periodic state.
  using Theory =
      std::function<std::function<Ends(double time)>(const std::vector<OutletSettings>&)>;

  /// `areas` are those of the inlets and then of the outlets. The plan must outlive it.
  Tuning(const Settings& settings, const VesselPlan& plan, const std::vector<InletSettings>& inlets,
         std::vector<OutletSettings> outlets, const std::vector<double>& areas);

  bool active() const { return design_.has_value(); }
  const std::vector<OutletSettings>& outlets() const { return outlets_; }
  /// The same, for a fluid that keeps its stored pressures.
  std::vector<Retuned> parameters() const;
  void tune_on(const Theory& theory);

  /// To be called for step 0 too. A steady run records each flow that has settled.
  void record(int step, const Ends& ends);
  /// Whether the cycle that has just ended calls for other outlets.
  bool has_correction() const { return !correction_.empty(); }
  /// Makes that correction, and returns it for the fluid.
  std::vector<Retuned> correct();
  void checkpoint(State& state);

  void summarise(Json& summary) const;
  std::vector<std::string> warnings(bool finished) const;
  /// outlets.toml, if it is active.
  std::map<std::string, std::string> files() const;

 private:
  Vector row_of(const Ends& ends) const;
  Beat beat_of(const Matrix& rows) const;
  Circuit circuit_of(const Matrix& rows) const;
  void review();
  /// What a reading lacks of the targets, in words. Empty if it meets them.
  std::string shortfall(const Circuit::Reading& reading) const;

  const VesselPlan& plan_;
  Index inlets_;
  std::vector<OutletSettings> outlets_;
  std::optional<WindkesselDesign> design_;
  double mmhg_;

  Matrix cycle_;  ///< As a Beat has it.
  int cycles_ = 0;
  int corrections_ = 0;
  int at_cycle_end_ = 0;
  std::vector<Retuned> correction_;
  Circuit::Reading best_;      ///< The nearest that the circuit comes to the targets.
  Circuit::Reading measured_;  ///< In the last whole cycle.
};

}  // namespace intima
