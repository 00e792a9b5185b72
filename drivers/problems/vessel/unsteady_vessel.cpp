#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/drivers/problems/vessel/vessel_simulation.h"

namespace intima {
namespace {

class UnsteadyVessel : public VesselSimulation {
 public:
  using VesselSimulation::VesselSimulation;

  void advance(int step) override {
    vessel_.coupler.advance(case_.timeline.time(step));
    monitor_.record(step);
    if (!std::isfinite(vessel_.fluid.inflow()))
      throw SimulationFailure(
          SimulationFailure::Kind::diverged,
          "the flow is not finite. Check the case's units, and try a shorter time.step.");
    // Linear runs may go far beyond the model's range on purpose; nothing sound goes this far.
    if (!(monitor_.strain() < 1e12))
      throw SimulationFailure(SimulationFailure::Kind::diverged,
                              "the wall's displacement has grown without bound. Check the case's "
                              "units, and try a shorter time.step or an implicit scheme.");
  }

  bool settled() const override { return monitor_.cycles().reached(); }

  std::vector<Table> step_rows(int step, bool failed) const override {
    const double time = case_.timeline.time(step);
    std::vector<Table> tables = {iterations(step, time)};
    if (failed) return tables;
    tables.push_back(monitor_.probes(time));
    tables.push_back(monitor_.balance(time));
    monitor_.cycles().add_rows(time, tables);
    return tables;
  }

  void summarise(Json& summary, int steps) const override {
    monitor_.cycles().summarise(summary);
    add_figures(summary, steps, vessel_.coupler.interface().fluid_solves());
  }

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = VesselSimulation::warnings(finished);
    for (const auto& warning : vessel_.coupler.warnings()) warnings.push_back(warning);
    if (const std::string warning = finished ? start_up_warning() : ""; !warning.empty())
      warnings.push_back(warning);
    return warnings;
  }

 private:
  /// Empty if the statistics are clear of the start-up.
  std::string start_up_warning() const {
    const Periodicity& cycles = monitor_.cycles();
    if (!cycles.warning().empty()) return cycles.warning();
    using Window = StatisticsWindow::Kind;
    if (case_.window.kind == Window::last_state && monitor_.late_change() > 0.01)
      return fmt::format(
          "The signals settle, so the statistics are those of the last step; but the flow still "
          "changed by {:.0f} % over the last tenth of the run. Set time.steady = true, or a later "
          "time.end. For statistics of the way there, set time.statistics_from.",
          std::min(100 * monitor_.late_change(), 100.0));
    if (case_.window.kind == Window::cycles && case_.periodic_tolerance == 0 &&
        cycles.cycles() > 1 && cycles.change() > 0.05)
      return fmt::format(
          "The start-up may not be over: the last cycle, which the statistics cover, differs from "
          "the one before by {:.0f} %. Leave out time.end, to run until the flow repeats.",
          100 * cycles.change());
    if (case_.window.kind == Window::from_step &&
        monitor_.window_start() != case_.window.first_step)
      return fmt::format(
          "The statistics count from t = {:g} s, because the checkpoint was already past {:g} s. "
          "For that start, run again without --resume.",
          case_.timeline.time(monitor_.window_start()),
          case_.timeline.time(case_.window.first_step));
    return case_.window.warning;
  }

  Table iterations(int step, double time) const {
    Table table = iterations_table(vessel_.coupler.columns());
    for (const auto& [residual, values] : vessel_.coupler.log()) {
      table.rows.push_back(
          {static_cast<double>(step), time, static_cast<double>(table.rows.size() + 1), residual});
      table.rows.back().insert(table.rows.back().end(), values.begin(), values.end());
    }
    return table;
  }
};

}  // namespace

std::unique_ptr<Simulation> make_unsteady_vessel(const Settings& settings, const Context& context) {
  return std::make_unique<UnsteadyVessel>(settings, context);
}

}  // namespace intima
