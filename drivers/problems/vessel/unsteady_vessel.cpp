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
    monitor_.check_bounded();
  }

  bool settled() const override { return monitor_.cycles().reached(); }

  std::vector<Table> step_rows(int step, bool failed) const override {
    const double time = case_.timeline.time(step);
    std::vector<Table> tables = {VesselRecord::iterations_table(vessel_.coupler, step, time)};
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
    if (const std::string warning = finished ? monitor_.start_up_warning() : ""; !warning.empty())
      warnings.push_back(warning);
    return warnings;
  }
};

}  // namespace

std::unique_ptr<Simulation> make_unsteady_vessel(const Settings& settings, const Context& context) {
  return std::make_unique<UnsteadyVessel>(settings, context);
}

}  // namespace intima
