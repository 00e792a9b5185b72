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
  /// Makes a model that repeats a beat with these outlets, or that stands alone for a null one.
  using Reduction =
      std::function<std::unique_ptr<ReducedModel>(const Beat*, const std::vector<OutletSettings>&)>;

  /// `areas` are those of the inlets and then of the outlets, and `wave_speeds` the outlets'. The
  /// plan must outlive it.
  Tuning(const Settings& settings, const VesselPlan& plan, const std::vector<InletSettings>& inlets,
         std::vector<OutletSettings> outlets, const std::vector<double>& areas,
         const std::vector<double>& wave_speeds);

  bool active() const { return design_.has_value(); }
  const std::vector<OutletSettings>& outlets() const { return outlets_; }
  /// The same, for a fluid that keeps its stored pressures.
  std::vector<Retuned> parameters() const;
  /// Tunes on a Circuit that is fitted to the theory, and later to each cycle.
  void tune_on(const Theory& theory);
  /// Tunes on these models in place of a Circuit.
  void tune_with(Reduction reduction);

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
  std::unique_ptr<ReducedModel> model_of(const Matrix& rows) const;
  /// Gives the outlets the best parameters for a model.
  void fit(ReducedModel& model, std::vector<OutletSettings>& outlets);
  void review();
  /// What a reading lacks of the targets, in words. Empty if it meets them.
  std::string shortfall(const ReducedModel::Reading& reading) const;
  std::string cause_of(const ReducedModel::Reading& reading) const;
  std::string reach_warning(bool finished) const;
  std::string impedance_warning() const;

  const VesselPlan& plan_;
  Index inlets_;
  std::vector<OutletSettings> outlets_;
  std::optional<WindkesselDesign> design_;
  Reduction reduction_;
  double mmhg_;
  double swing_ = 0;  ///< The range of the inflow over its mean.

  Matrix cycle_;  ///< As a Beat has it.
  int cycles_ = 0;
  int corrections_ = 0;
  int corrected_after_ = -1;  ///< That cycle.
  int at_cycle_end_ = 0;
  std::vector<Retuned> correction_;
  double compliance_ = 0;           ///< Of the walls, by the last model.
  ReducedModel::Reading best_;      ///< The nearest that the model comes to the targets.
  ReducedModel::Reading measured_;  ///< In the last whole cycle.
};

}  // namespace intima
