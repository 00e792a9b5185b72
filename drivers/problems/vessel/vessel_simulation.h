#pragma once

#include <optional>

#include "intima/coupling/precice/side.h"
#include "intima/drivers/problems/vessel/tuning/tuning.h"
#include "intima/drivers/problems/vessel/vessel_fields.h"
#include "intima/drivers/problems/vessel/vessel_monitor.h"

namespace intima {

/// What a run through time and a steady run of a vessel share.
class VesselSimulation : public Simulation {
 public:
  VesselSimulation(const Settings& settings, const Context& context);

  const Timeline& timeline() const override { return case_.timeline; }
  void checkpoint(State& state) override;
  std::vector<Table> final_tables() const override;
  std::vector<Field> fields() const override;
  std::map<std::string, std::string> final_files() const override { return tuning_.files(); }
  Scene scene() const override { return scene_.scene(); }
  Vector frame() const override { return scene_.frame(); }
  Outcome outcome() const override;
  Table waveforms() const override { return monitor_.waveforms(); }
  void describe(Json& description) const override;
  std::vector<std::string> warnings(bool finished) const override;

 protected:
  /// The cost of the run so far, and the monitor's figures.
  void add_figures(Json& summary, int steps, double fluid_solves) const;
  void add_figures(Json& summary, int steps) const {
    add_figures(summary, steps, vessel_.coupler.interface().fluid_solves());
  }
  std::vector<Table> measured_rows(double time) const {
    return {monitor_.probes(time), monitor_.balance(time)};
  }
  Tuning::Ends ends() const { return monitor_.at_ends(2); }
  void retune(const std::vector<Retuned>& outlets) { vessel_.fluid.retune(outlets[0]); }
  precice::Vessel for_precice();
  /// iterations.csv without rows, with these columns after the usual ones.
  static Table iterations_table(const std::vector<std::string>& columns);

  VesselCase case_;
  Tuning tuning_;
  Vessel vessel_;
  VesselMonitor monitor_;

 private:
  VesselScene scene_;
  mutable std::optional<VesselFields> fields_;
};

/// Gives the case's outlet, if it has a target, the parameters that linear theory calls for.
Tuning tune_outlet(const Settings& settings, VesselCase& vessel);

std::unique_ptr<Simulation> make_unsteady_vessel(const Settings& settings, const Context& context);
std::unique_ptr<Simulation> make_steady_vessel(const Settings& settings, const Context& context);

}  // namespace intima
