#include "intima/drivers/problems/vessel/volume/volume_simulation.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <numbers>
#include <utility>

#include "intima/core/numerics/communicator.h"
#include "intima/drivers/problems/vessel/through_time.h"
#include "intima/drivers/problems/vessel/tuning/tuning.h"
#include "intima/drivers/problems/vessel/volume/lumped_vessel.h"
#include "intima/drivers/problems/vessel/volume/volume_fields.h"

namespace intima {
namespace {

double slant_in_degrees(const VolumeBoundary& boundary, std::size_t cap) {
  return std::asin(boundary.axis(cap).cross(boundary.caps[cap].normal()).norm()) * 180 /
         std::numbers::pi;
}

/// Gives the outlets that have a target their first parameters.
Tuning begin_tuning(const Settings& settings, VolumeCase& vessel) {
  VolumeBoundary& boundary = vessel.boundary;
  std::vector<double> areas;
  areas.reserve(boundary.caps.size());
  for (std::size_t cap = 0; cap < boundary.caps.size(); ++cap)
    areas.push_back(cap < boundary.inlets.size() ? boundary.caps[cap].area()
                                                 : boundary.section_area(cap));
  std::vector<double> speeds;
  for (std::size_t cap = boundary.inlets.size(); cap < boundary.caps.size(); ++cap)
    speeds.push_back(vessel.wave_speed(section_of_cap(boundary.caps[cap], false)));
  Tuning tuning(settings, vessel, boundary.inlets, boundary.outlets, areas, speeds);
  boundary.outlets = tuning.outlets();
  return tuning;
}

/// What a run through time and a steady run share.
class VolumeSimulation : public Simulation {
 public:
  VolumeSimulation(const Settings& settings, const Context& context)
      : case_(settings, context.fixed_step, context.resumed, context.stem),
        tuning_(begin_tuning(settings, case_)),
        vessel_(case_, settings),
        monitor_(case_, started(settings, context)),
        built_in_(!settings.has("geometry.file")) {
    tuning_.record(0, ends());
  }

  const Timeline& timeline() const override { return case_.timeline; }
  int snapshots() const override { return 20; }

  void checkpoint(State& state) override {
    tuning_.checkpoint(state);
    if (state.restoring() && tuning_.active()) retune(tuning_.parameters());
    vessel_.fluid.checkpoint(state);
    vessel_.wall.checkpoint(state);
    vessel_.coupler.checkpoint(state);
    monitor_.checkpoint(state);
  }

  std::vector<Table> final_tables() const override {
    return {monitor_.section_statistics(), monitor_.face_statistics()};
  }
  std::map<std::string, std::string> take_first_files() override {
    if (case_.kept.bytes.empty()) return {};
    return {{"mesh.vtu", std::exchange(case_.kept.bytes, {})}};
  }
  std::map<std::string, std::string> final_files() const override { return tuning_.files(); }
  std::vector<Field> fields() const override {
    return {fluid_field(case_, vessel_), wall_field(case_, vessel_, monitor_)};
  }
  std::vector<Field> final_fields() const override {
    return {wall_map(case_.boundary.wall, monitor_.wall_statistics())};
  }
  Outcome outcome() const override { return wall_outcome(case_, monitor_, built_in_); }
  Table waveforms() const override { return monitor_.waveforms(); }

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
              {"slant", std::round(10 * slant_in_degrees(boundary, cap)) / 10},
              {"centre", point_text(boundary.caps[cap].centre())}};
      describe_signal(
          cap < inlets ? boundary.inlets[cap].signal : boundary.outlets[cap - inlets].signal,
          case_.model.steady(), face);
    }
    describe_made(description);
  }

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = monitor_.warnings();
    for (const auto& warning : tuning_.warnings(finished)) warnings.push_back(warning);
    return warnings;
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
    describe_made(summary);
  }

  Tuning::Ends ends() const { return monitor_.at_ends(std::ssize(case_.boundary.caps)); }
  void retune(const std::vector<Retuned>& outlets) { vessel_.fluid.retune(outlets); }
  precice::Vessel for_precice() {
    precice::Vessel vessel =
        vessel_for_precice(case_, vessel_.fluid, vessel_.wall, precice::Skin(case_.boundary.wall),
                           vessel_.fluid.wall_load());
    vessel.displace = [this](const Vector& shape) { vessel_.fluid.start_wall(shape, shape); };
    return vessel;
  }

  VolumeCase case_;
  Tuning tuning_;
  VolumeVessel vessel_;
  VolumeMonitor monitor_;

 private:
  /// What the run has made for itself.
  void describe_made(Json& json) const {
    if (!case_.kept.file.empty()) json["mesh_reused"] = case_.kept.reused;
    tuning_.summarise(json);
  }

  void tune_on_theory() {
    const double compliance = vessel_.inflation(case_).first;
    const Index inlets = std::ssize(case_.boundary.inlets);
    const Index caps = std::ssize(case_.boundary.caps);
    tuning_.tune_on([&](const std::vector<OutletSettings>& outlets) {
      case_.boundary.outlets = outlets;
      return [=, theory = LumpedVessel(case_, compliance)](double time) {
        Tuning::Ends ends(caps, 2);
        for (Index cap = 0; cap < caps; ++cap)
          ends.row(cap) << (cap < inlets ? -1 : 1) * theory.outflow(cap, time),
              theory.pressure(cap, time);
        return ends;
      };
    });
    case_.boundary.outlets = tuning_.outlets();
    retune(tuning_.parameters());
  }

  const VolumeVessel& started(const Settings& settings, const Context& context) {
    if (tuning_.active()) tune_on_theory();
    // A run that is resumed takes its state from the checkpoint.
    if (case_.periodic_start && context.fixed_step == 0)
      start_or_refuse(settings, [&] { vessel_.start_periodic(case_); });
    return vessel_;
  }

  bool built_in_;
};

/// A step is a batch of Picard's iterations. Only the last one adds a row to the time series.
class SteadyVolume : public VolumeSimulation {
 public:
  SteadyVolume(const Settings& settings, const Context& context)
      : VolumeSimulation(settings, context), should_stop_(context.should_stop) {}

  void advance(int step) override {
    if (tuning_.has_correction()) retune(tuning_.correct());
    changes_.clear();
    const auto stops = [&] { return ranks::max(should_stop_() ? 1 : 0) > 0; };
    done_ = vessel_.settle(batch, changes_, stops) ? 1 : 0;
    monitor_.record(step);
    if (done_ == 0 && changes_.size() < batch) return;
    const double least = *std::min_element(changes_.begin(), changes_.end());
    stalls_ = least < 0.7 * least_change_ || done_ != 0 ? 0 : stalls_ + 1;
    least_change_ = done_ != 0 ? 1e300 : std::min(least_change_, least);
    if (done_ != 0) tuning_.record(step, ends());
    if (!settled() && (step == case_.timeline.steps || stalls_ >= 3))
      throw SimulationFailure(
          SimulationFailure::Kind::not_converged,
          fmt::format("the flow does not settle: after {:g} iterations it still changes by {:.2g}. "
                      "At this Reynolds number there may be no stable steady flow. Set "
                      "time.steady = false, with a time.end.",
                      vessel_.fluid.solves(), changes_.back()));
  }

  bool settled() const override { return done_ != 0 && !tuning_.has_correction(); }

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
    tables.push_back(VesselRecord::iterations_table(changes_, step));
    return tables;
  }

  void summarise(Json& summary, int steps) const override {
    summary["picard_iterations"] = static_cast<int>(vessel_.fluid.solves());
    add_figures(summary, steps);
  }

 private:
  static constexpr int batch = 60;
  std::function<bool()> should_stop_;
  std::vector<double> changes_;
  int done_ = 0;
  int stalls_ = 0;
  double least_change_ = 1e300;
};

}  // namespace

std::unique_ptr<Simulation> make_volume_vessel(const Settings& settings, const Context& context) {
  if (settings.flag("time.steady"))
    return std::make_unique<SteadyResolved<SteadyVolume>>(settings, context);
  return make_through_time<VolumeSimulation>(settings, context);
}

}  // namespace intima
