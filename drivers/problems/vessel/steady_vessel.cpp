#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/drivers/problems/vessel/resolved.h"
#include "intima/drivers/problems/vessel/vessel_simulation.h"

namespace intima {
namespace {

/// A step is a stage of the continuation. Only the last one adds a row to the time series.
class SteadyVessel : public VesselSimulation {
 public:
  using VesselSimulation::VesselSimulation;

  void advance(int step) override {
    if (tuning_.has_correction()) retune(tuning_.correct());
    has_shape_ = 0;
    vessel_.settle();
    has_shape_ = 1;
    monitor_.record(step);
    if (newton().done()) tuning_.record(step, ends());
    if (step == case_.timeline.steps && !settled())
      throw SimulationFailure(
          SimulationFailure::Kind::not_converged,
          fmt::format(
              "{} stages reach only {:.3g} % of the Reynolds number, which is the flow that "
              "the results hold. Refine the mesh, or set time.steady = false.",
              step, 100 * newton().share()));
  }

  bool settled() const override {
    return newton().done() && has_shape_ != 0 && !tuning_.has_correction();
  }

  void checkpoint(State& state) override {
    VesselSimulation::checkpoint(state);
    if (case_.model.fluid.moving) state.keep("steady.has_shape", has_shape_);
  }

  std::vector<Table> step_rows(int step, bool failed) const override {
    std::vector<Table> tables = {iterations_table({"reynolds_share"}), monitor_.probes(0),
                                 monitor_.balance(0)};
    auto& rows = tables[0].rows;
    const auto add = [&](double change, double share) {
      rows.push_back(
          {static_cast<double>(step), 0, static_cast<double>(rows.size() + 1), change, share});
    };
    // Once a moving domain follows the wall, the iterations are those of its shape.
    for (const Coupler::Record& record : vessel_.coupler.log()) add(record.residual, 1);
    if (rows.empty())
      for (const auto& [change, share] : newton().log()) add(change, share);
    if (failed || !settled()) tables[1].rows = tables[2].rows = {};
    return tables;
  }

  std::vector<Table> final_tables() const override {
    std::vector<Table> tables = VesselSimulation::final_tables();
    tables.push_back(monitor_.axis());
    return tables;
  }

  void summarise(Json& summary, int steps) const override {
    summary["newton_iterations"] = newton().iterations();
    summary["reynolds_share"] = newton().share();
    add_figures(summary, steps, newton().iterations());
  }

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = VesselSimulation::warnings(finished);
    const Vector shear = vessel_.fluid.wall_shear_stress();
    const double outflow = vessel_.fluid.outflow();
    // A node or two at the very end may feel the end's own condition.
    const Index near_end = std::max<Index>(shear.size() - 4, 0);
    if (finished && outflow > 0 && shear[near_end] < -1e-3 * shear.maxCoeff() &&
        case_.model.fluid.inlet.signal.mean != 0 &&
        -shear[near_end] > 1e-9 * vessel_.fluid.wall_pressure().cwiseAbs().maxCoeff())
      warnings.emplace_back(
          "The outlet cuts through a recirculation, so the flow near it depends on the outlet's "
          "condition. Lengthen the vessel.");
    return warnings;
  }

 private:
  const SteadySolver& newton() const { return *vessel_.fluid.steady(); }

  int has_shape_ = 1;  ///< A moving domain can fail to find it after the flow has settled.
};

}  // namespace

std::unique_ptr<Simulation> make_steady_vessel(const Settings& settings, const Context& context) {
  return std::make_unique<SteadyResolved<SteadyVessel>>(settings, context);
}

}  // namespace intima
