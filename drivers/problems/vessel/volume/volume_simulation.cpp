#include "intima/drivers/problems/vessel/volume/volume_simulation.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/drivers/problems/vessel/volume/volume_fields.h"

namespace intima {
namespace {

/// What a run through time and a steady run share.
class VolumeSimulation : public Simulation {
 public:
  VolumeSimulation(const Settings& settings, const Context& context)
      : case_(settings, context.fixed_step),
        vessel_(case_, settings),
        monitor_(case_, started(context)),
        built_in_(!settings.has("geometry.file")) {}

  const Timeline& timeline() const override { return case_.timeline; }
  int snapshots() const override { return 20; }

  void checkpoint(State& state) override {
    vessel_.fluid.checkpoint(state);
    vessel_.wall.checkpoint(state);
    vessel_.coupler.checkpoint(state);
    monitor_.checkpoint(state);
  }

  std::vector<Table> final_tables() const override { return {monitor_.section_statistics()}; }
  std::vector<Field> fields() const override {
    return {fluid_field(case_, vessel_), wall_field(case_, vessel_, monitor_)};
  }
  std::vector<Field> final_fields() const override {
    return {wall_map(case_.boundary.wall, monitor_.wall_statistics())};
  }
  Outcome outcome() const override { return wall_outcome(case_, monitor_, built_in_); }

  void describe(Json& description) const override {
    const VolumeBoundary& boundary = case_.boundary;
    const bool rigid = case_.model.wall.rigid;
    description["unknowns"] = 4 * case_.part.all_nodes + (rigid ? 0 : 3 * boundary.wall.size());
    description["cells"] = case_.cells;
    description["wall_nodes"] = boundary.wall.size();
    description["wall_faces"] = case_.wall_names;
    description["linear_solver"] = "krylov";
    description["estimated_memory_gb"] = std::ceil(case_.bytes / 1e7) / 100;
    if (!rigid) description["pulse_wave_velocity"] = case_.model.mean_wave_speed();
    for (std::size_t cap = 0, inlets = boundary.inlets.size(); cap < boundary.caps.size(); ++cap) {
      Json& face = description["faces"][case_.cap_name(cap)];
      face = {{"role", cap < inlets ? "inlet" : "outlet"},
              {"area", boundary.caps[cap].area()},
              {"centre", point_text(boundary.caps[cap].centre())}};
      describe_signal(
          cap < inlets ? boundary.inlets[cap].signal : boundary.outlets[cap - inlets].signal,
          case_.model.steady(), face);
    }
  }

  std::vector<std::string> warnings(bool /*finished*/) const override {
    return monitor_.warnings();
  }

 protected:
  std::vector<Table> measured_rows(double time) const {
    return {monitor_.faces(time), monitor_.probes(time), monitor_.balance(time)};
  }

  void add_figures(Json& summary, int steps) const {
    const VolumeFluid& fluid = vessel_.fluid;
    summary["cells"] = case_.cells;
    summary["fluid_solves_per_step"] = fluid.solves() / std::max(steps, 1);
    summary["linear_solves_per_step"] = summary["fluid_solves_per_step"];
    if (fluid.solves() > 0)
      summary["krylov_iterations_per_solve"] = fluid.krylov_iterations() / fluid.solves();
    monitor_.summarise(summary);
  }

  VolumeCase case_;
  VolumeVessel vessel_;
  VolumeMonitor monitor_;

 private:
  const VolumeVessel& started(const Context& context) {
    // A run that is resumed takes its state from the checkpoint.
    if (case_.periodic_start && context.fixed_step == 0) vessel_.start_periodic(case_);
    return vessel_;
  }

  bool built_in_;
};

class UnsteadyVolume : public VolumeSimulation {
 public:
  using VolumeSimulation::VolumeSimulation;

  void advance(int step) override {
    vessel_.coupler.advance(case_.timeline.time(step));
    monitor_.record(step);
    monitor_.check_bounded();
  }

  bool settled() const override { return monitor_.cycles().reached(); }

  std::vector<Table> step_rows(int step, bool failed) const override {
    const double time = case_.timeline.time(step);
    std::vector<Table> tables = failed ? std::vector<Table>() : measured_rows(time);
    tables.push_back(VesselRecord::iterations_table(vessel_.coupler, step, time));
    if (!failed) monitor_.cycles().add_rows(time, tables);
    return tables;
  }

  void summarise(Json& summary, int steps) const override {
    monitor_.cycles().summarise(summary);
    add_figures(summary, steps);
  }

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = VolumeSimulation::warnings(finished);
    for (const auto& warning : vessel_.coupler.warnings()) warnings.push_back(warning);
    if (const std::string warning = finished ? monitor_.start_up_warning() : ""; !warning.empty())
      warnings.push_back(warning);
    return warnings;
  }
};

/// A step is a batch of Picard's iterations. Only the last one adds a row to the time series.
class SteadyVolume : public VolumeSimulation {
 public:
  using VolumeSimulation::VolumeSimulation;

  void advance(int step) override {
    changes_.clear();
    done_ = vessel_.fluid.settle(batch, changes_) ? 1 : 0;
    vessel_.settle_wall();
    monitor_.record(step);
    const double least = *std::min_element(changes_.begin(), changes_.end());
    stalls_ = least < 0.7 * least_change_ ? 0 : stalls_ + 1;
    least_change_ = std::min(least_change_, least);
    if (!settled() && (step == case_.timeline.steps || stalls_ >= 3))
      throw SimulationFailure(
          SimulationFailure::Kind::not_converged,
          fmt::format("the flow does not settle: after {:g} iterations it still changes by {:.2g}. "
                      "At this Reynolds number there may be no stable steady flow. Set "
                      "time.steady = false, with a time.end.",
                      vessel_.fluid.solves(), changes_.back()));
  }

  bool settled() const override { return done_ != 0; }

  void checkpoint(State& state) override {
    VolumeSimulation::checkpoint(state);
    state.keep("steady.done", done_);
    state.keep("steady.stalls", stalls_);
    state.keep("steady.least_change", least_change_);
  }

  std::vector<Table> step_rows(int step, bool failed) const override {
    std::vector<Table> tables = measured_rows(0);
    if (failed || !settled())
      for (Table& table : tables) table.rows.clear();
    auto& rows = tables.emplace_back(VesselRecord::iterations_table({})).rows;
    for (const double change : changes_)
      rows.push_back({static_cast<double>(step), 0, static_cast<double>(rows.size() + 1), change});
    return tables;
  }

  void summarise(Json& summary, int steps) const override {
    summary["picard_iterations"] = static_cast<int>(vessel_.fluid.solves());
    add_figures(summary, steps);
  }

 private:
  static constexpr int batch = 60;
  std::vector<double> changes_;
  int done_ = 0;
  int stalls_ = 0;
  double least_change_ = 1e300;
};

}  // namespace

std::unique_ptr<Simulation> make_volume_vessel(const Settings& settings, const Context& context) {
  if (settings.flag("time.steady")) return std::make_unique<SteadyVolume>(settings, context);
  return std::make_unique<UnsteadyVolume>(settings, context);
}

}  // namespace intima
