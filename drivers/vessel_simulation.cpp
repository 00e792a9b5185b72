#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <optional>

#include "intima/core/communicator.h"
#include "intima/drivers/line_field.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/vessel_fields.h"
#include "intima/drivers/vessel_monitor.h"

namespace intima {
namespace {

class VesselSimulation : public Simulation {
 public:
  VesselSimulation(const Settings& settings, const Context& context)
      : case_(read_vessel_case(settings, context.fixed_step)),
        vessel_(case_, settings, context.cache),
        monitor_(case_, vessel_),
        scene_(case_, vessel_),
        permeable_(settings.text("coupling.transpiration") != "zeroth-order") {}

  const Timeline& timeline() const override { return case_.timeline; }

  void advance(int step) override {
    vessel_.coupler.advance(case_.timeline.time(step));
    monitor_.record(step);
    at_cycle_end_ =
        case_.timeline.cycle_steps > 0 && step % case_.timeline.cycle_steps == 0 ? 1 : 0;
    // Linear runs may go far beyond the model's range on purpose; nothing sound goes this far.
    if (!(monitor_.strain() < 1e12))
      throw SimulationFailure(SimulationFailure::Kind::diverged,
                              "the wall's displacement has grown without bound. Check the case's "
                              "units, and try a shorter time.step or an implicit scheme.");
  }

  bool settled() const override { return at_cycle_end_ != 0 && is_periodic(); }

  void checkpoint(State& state) override {
    vessel_.fluid.checkpoint(state);
    vessel_.wall.checkpoint(state);
    vessel_.coupler.checkpoint(state);
    monitor_.checkpoint(state);
    state.keep("cycles.at_end", at_cycle_end_);
  }

  std::vector<Table> step_rows(int step, bool failed) const override {
    const double time = case_.timeline.time(step);
    std::vector<Table> tables = {iterations(step, time)};
    if (failed) return tables;
    tables.push_back(monitor_.probes(time));
    tables.push_back(monitor_.balance(time));
    if (case_.periodic_tolerance == 0) return tables;
    tables.push_back({"cycles", {{"cycle"}, {"time", dimension::time}, {"change"}}});
    const CycleChange& cycles = monitor_.cycles();
    if (at_cycle_end_ != 0 && cycles.cycles() > 1)
      tables.back().rows = {{static_cast<double>(cycles.cycles()), time, cycles.change()}};
    return tables;
  }

  std::vector<Table> final_tables() const override {
    return {monitor_.wall(), monitor_.wall_statistics(), monitor_.section_statistics()};
  }

  std::vector<Field> fields() const override {
    if (!fields_) fields_.emplace(case_, vessel_);
    return {fields_->fluid(), fields_->wall(monitor_.wall())};
  }

  Scene scene() const override { return scene_.scene(); }
  Vector frame() const override { return scene_.frame(); }

  Outcome outcome() const override {
    return line_outcome(vessel_.wall.interface(), vessel_.wall.displacement());
  }

  void describe(Json& description) const override {
    const FluidSettings& fluid = case_.model.fluid;
    description["unknowns"] = vessel_.fluid.space().global_size + vessel_.wall.interface().size();
    description["cells"] = case_.mesh.cells.size();
    description["wall_nodes"] = vessel_.wall.interface().size();
    description["linear_solver"] =
        fluid.solver.method == SolverSettings::Method::direct ? "direct" : "krylov";
    description["pulse_wave_velocity"] = case_.model.mean_wave_speed();
    for (const auto& [name, signal] :
         {std::pair("inlet", &fluid.inlet.signal), std::pair("outlet", &fluid.outlet.signal)}) {
      Json& end = description[name] = Json::object();
      if (!signal->description.empty()) end["signal"] = signal->description;
      if (signal->period > 0) end.update({{"period", signal->period}, {"mean", signal->mean}});
    }
  }

  void summarise(Json& summary, int steps) const override {
    const SolveCounts& counts = vessel_.fluid.counts();
    const double per_step = 1.0 / std::max(steps, 1);
    summary["fluid_solves_per_step"] =
        (vessel_.coupler.interface().fluid_solves() + counts.setup) * per_step;
    summary["linear_solves_per_step"] = counts.linear * per_step;
    summary["factorisations"] = static_cast<int>(counts.factorisations);
    if (counts.krylov_iterations > 0)
      summary["krylov_iterations_per_solve"] = counts.krylov_iterations / counts.linear;
    if (case_.periodic_tolerance > 0) summary["periodic"] = is_periodic();
    if (case_.timeline.cycle_steps > 0) summary["cycles"] = monitor_.cycles().cycles();
    if (monitor_.cycles().cycles() > 1) summary["cycle_change"] = monitor_.cycles().change();
    monitor_.summarise(summary);
  }

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = case_.warnings;
    for (const auto& warning : vessel_.coupler.warnings()) warnings.push_back(warning);
    if (monitor_.strain() > 0.1)
      warnings.push_back(
          fmt::format("The wall's displacement reaches {:.3g} % of the radius. Beyond a tenth of "
                      "the radius, the fixed fluid domain is a poor model.",
                      100 * monitor_.strain()));
    if (permeable_ && is_periodic() && std::abs(monitor_.leak()) > 0.01)
      warnings.push_back(fmt::format(
          "Over the last cycle, outflow and inflow differ by {:.2g} %. First-order transpiration "
          "lets fluid through the fixed wall: coupling.transpiration = \"zeroth-order\" keeps it "
          "in.",
          100 * std::abs(monitor_.leak())));
    const CycleChange& cycles = monitor_.cycles();
    if (finished && case_.periodic_tolerance > 0 && !is_periodic())
      warnings.push_back(fmt::format(
          "The run is not periodic: time.max_cycles = {} came first, {}. Raise it, and go on with "
          "--resume.",
          cycles.cycles(),
          cycles.cycles() < 2 ? "before two cycles could be compared"
                              : fmt::format("with a change of {:.2g} in the last cycle against "
                                            "time.periodic_tolerance = {:g}",
                                            cycles.change(), case_.periodic_tolerance)));
    return warnings;
  }

 private:
  bool is_periodic() const {
    return monitor_.cycles().cycles() > 1 && monitor_.cycles().change() < case_.periodic_tolerance;
  }

  Table iterations(int step, double time) const {
    Table table{"iterations", {{"step"}, {"time", dimension::time}, {"iteration"}, {"residual"}}};
    for (const auto& name : vessel_.coupler.columns()) table.columns.push_back({name});
    for (const auto& [residual, values] : vessel_.coupler.log()) {
      table.rows.push_back(
          {static_cast<double>(step), time, static_cast<double>(table.rows.size() + 1), residual});
      table.rows.back().insert(table.rows.back().end(), values.begin(), values.end());
    }
    return table;
  }

  VesselCase case_;
  Vessel vessel_;
  VesselMonitor monitor_;
  VesselScene scene_;
  bool permeable_;
  mutable std::optional<VesselFields> fields_;
  int at_cycle_end_ = 0;
};

std::vector<Assignments> line_up(const Settings& settings) {
  const std::string scheme = "coupling.scheme=";
  const std::string relaxation = "coupling.relaxation=";
  std::vector<Assignments> variants = {{scheme + "monolithic"}};
  for (const auto& [name, entry] : relaxations().entries()) {
    if (name == "none") continue;
    variants.push_back({scheme + "dirichlet-neumann", relaxation + name});
    // Room for the slow ones to converge in most cases, and a bound on their time in the rest.
    if ((name == "constant" || name == "aitken") && !settings.has("coupling.max_iterations"))
      variants.back().emplace_back("coupling.max_iterations=600");
  }
  variants.push_back({scheme + "robin-neumann", "coupling.robin=wall-operator"});
  for (const char* name : {"none", "iqn-ils"})
    variants.push_back({scheme + "robin-neumann", "coupling.robin=wall-mass", relaxation + name});
  variants.push_back({scheme + "explicit-dirichlet-neumann"});
  for (const char* order : {"coupling.extrapolation=0", "coupling.extrapolation=1"})
    variants.push_back({scheme + "explicit-robin-neumann", order});
  return variants;
}

}  // namespace

Problem vessel_problem() {
  return {"vessel",
          "blood flow in a compliant vessel.",
          vessel_keys,
          [](const Settings& settings, const Context& context) {
            return std::make_unique<VesselSimulation>(settings, context);
          },
          line_up,
          {"coupling.scheme=monolithic"},
          [](const std::string& key) {
            return key.starts_with("coupling.") && key != "coupling.transpiration" &&
                   key != "coupling.load" && key != "coupling.mapping";
          }};
}

}  // namespace intima
