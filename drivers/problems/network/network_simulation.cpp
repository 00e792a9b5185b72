#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/drivers/problems/network/network_monitor.h"
#include "intima/drivers/problems/network/network_problem.h"
#include "intima/drivers/problems/network/wave_model.h"
#include "intima/drivers/problems/vessel/tuning/tuning.h"
#include "intima/drivers/problems/vessel/unsteady.h"

namespace intima {
namespace {

constexpr Index most_ends_described = 200;

/// Gives the outlets that have a target the parameters that linear theory calls for.
Tuning tune_network(const Settings& settings, NetworkCase& plan) {
  NetworkModel& network = plan.network;
  std::vector<double> areas;
  std::vector<double> speeds;
  for (const int node : network.end_nodes) {
    const Ring ring = plan.at_node(node).first;
    areas.push_back(network.area(ring.radius));
    if (areas.size() > network.inlets.size())
      speeds.push_back(ring.rigid() ? INFINITY : network.wave_speed(ring));
  }
  Tuning tuning(settings, plan, network.inlets, network.outlets, areas, speeds);
  if (tuning.active() && !network.steady())
    tuning.tune_with([response = std::make_shared<NetworkResponse>(
                          network, plan.grid, tuning.outlets(), plan.model.fluid.inlet.signal)](
                         const Beat* beat, const std::vector<OutletSettings>& outlets) {
      return std::make_unique<WaveModel>(*response, beat, outlets);
    });
  network.outlets = tuning.outlets();
  return tuning;
}

Network network_of(const Settings& settings, const NetworkCase& plan) {
  const std::string key = settings.declares("vessel.from") ? "problem" : "geometry.dimension";
  try {
    return settings.at_key(key, [&] {
      return Network(plan.network, plan.grid, plan.timeline.step, plan.substeps, plan.tolerance);
    });
  } catch (const SimulationFailure& failure) {
    settings.refuse("wall.reference_pressure", std::string("at the start, ") + failure.what());
  }
}

/// What a run through time and a steady run share.
class NetworkSimulation : public Simulation {
 public:
  NetworkSimulation(NetworkCase plan, const Settings& settings, const Context& context)
      : case_(std::move(plan)),
        tuning_(tune_network(settings, case_)),
        network_(network_of(settings, case_)),
        coupling_(started(settings, context)),
        monitor_(case_, network_, coupling_ ? &coupling_->segments : nullptr) {
    tuning_.record(0, ends());
    for (const InletSettings& inlet : case_.network.inlets)
      inlet_places_.push_back(
          fmt::format("{}: [{}]: ", settings.document().origin(inlet.section + ".type"),
                      printable(inlet.section)));
  }

  const Timeline& timeline() const override { return case_.timeline; }

  void checkpoint(State& state) override {
    keep_inlets(state);
    tuning_.checkpoint(state);
    if (state.restoring() && tuning_.active()) retune(tuning_.parameters());
    network_.checkpoint(state);
    if (coupling_) {
      coupling_->segments.checkpoint(state);
      coupling_->side.checkpoint(state);
      coupling_->coupler.checkpoint(state);
    }
    monitor_.checkpoint(state);
  }

  std::vector<Table> final_tables() const override {
    std::vector<Table> tables = {monitor_.section_statistics(), monitor_.face_statistics(),
                                 monitor_.vessel_statistics()};
    if (case_.network.vessels.size() == 1)
      tables.insert(tables.end(), {monitor_.wall(), monitor_.wall_statistics()});
    if (coupling_) coupling_->segments.add_tables(tables);
    return tables;
  }

  std::vector<Field> fields() const override {
    std::vector<Field> fields = {monitor_.field()};
    if (coupling_) coupling_->segments.add_fields(false, fields);
    return fields;
  }

  std::vector<Field> final_fields() const override {
    std::vector<Field> fields = {monitor_.statistics_field()};
    if (coupling_) coupling_->segments.add_fields(true, fields);
    return fields;
  }

  std::map<std::string, std::string> take_first_files() override {
    return coupling_ ? coupling_->segments.take_first_files()
                     : std::map<std::string, std::string>();
  }
  std::map<std::string, std::string> final_files() const override { return tuning_.files(); }
  Table waveforms() const override { return monitor_.waveforms(); }

  /// The pressure over the reference: through time at the first probe, or else at the first outlet;
  /// in a steady flow, at each end.
  Outcome outcome() const override {
    const double reference = case_.network.fluid.reference_pressure;
    const Table table = monitor_.waveforms();
    const Index count = timeline().steady() ? std::ssize(case_.end_names) : std::ssize(table.rows);
    Outcome outcome{{"end"},
                    {"pressure over the reference", dimension::pressure},
                    Vector(count),
                    Vector(count),
                    Vector::Ones(count)};
    if (timeline().steady()) {
      outcome.x.setLinSpaced(1, static_cast<double>(count));
      outcome.y = ends().col(1).array() - reference;
      return outcome;
    }
    const std::size_t column = case_.probes.empty() ? table.columns.size() - 2 : 1;
    outcome.abscissa = table.columns[0];
    outcome.ordinate.name = table.columns[column].name + " over the reference";
    outcome.x = table.column(0);
    outcome.y = table.column(column).array() - reference;
    return outcome;
  }

  void describe(Json& description) const override {
    description["unknowns"] = 2 * case_.grid.size();
    describe_grid(description);
    if (!case_.model.wall.rigid) description["pulse_wave_velocity"] = monitor_.trunk_wave_speed();
    const NetworkModel& network = case_.network;
    const Index inlets = case_.inlet_count;
    description["inlets"] = inlets;
    description["outlets"] = network.outlets.size();
    for (Index end = 0; end < std::min(std::ssize(case_.end_names), most_ends_described); ++end) {
      Json& face = description["faces"][case_.end_names[end]] = {
          {"role", end < inlets ? "inlet" : "outlet"}};
      describe_signal(
          end < inlets ? network.inlets[end].signal : network.outlets[end - inlets].signal,
          network.steady(), face);
    }
    if (coupling_) coupling_->segments.describe(description);
    tuning_.summarise(description);
  }

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = monitor_.warnings();
    for (const auto& warning : tuning_.warnings(finished)) warnings.push_back(warning);
    if (!coupling_) return warnings;
    coupling_->segments.add_warnings(warnings);
    for (const auto& warning : coupling_->coupler.warnings()) warnings.push_back(warning);
    return warnings;
  }

 protected:
  void take_step(int step) {
    const double time = case_.timeline.time(step);
    if (coupling_) return coupling_->coupler.advance(time);
    network_.solve(time);
    network_.accept_step();
  }

  std::vector<Table> measured_rows(double time) const {
    return {monitor_.faces(time, time == 0), monitor_.probes(time, time == 0),
            monitor_.balance(time)};
  }

  void add_solver_rows(int step, bool failed, std::vector<Table>& tables) const {
    if (!coupling_) return;
    tables.push_back(
        VesselRecord::iterations_table(coupling_->coupler, step, case_.timeline.time(step)));
    coupling_->segments.add_rows(step, failed, tables);
  }

  void add_figures(Json& summary, int steps) const {
    describe_grid(summary);
    summary["drawn_to_scale"] = !case_.positions.empty();
    monitor_.summarise(summary);
    tuning_.summarise(summary);
    if (!coupling_) return;
    summary["fluid_solves_per_step"] =
        coupling_->coupler.interface().fluid_solves() / std::max(steps, 1);
    coupling_->segments.summarise(summary, steps);
  }

  Tuning::Ends ends() const { return monitor_.at_ends(std::ssize(case_.end_names)); }
  void retune(const std::vector<Retuned>& outlets) { network_.retune(outlets); }

  NetworkCase case_;
  Tuning tuning_;
  Network network_;
  std::unique_ptr<SegmentCoupling> coupling_;
  NetworkMonitor monitor_;

 private:
  /// An empty table makes a node an inlet, so the checkpoint's keys may not tell that one moved.
  void keep_inlets(State& state) const {
    const auto first = case_.network.end_nodes.begin();
    const std::vector<double> now(first, first + case_.inlet_count);
    std::vector<double> then = now;
    state.keep("network.inlets", then);
    if (then == now) return;
    std::size_t i = 0;
    while (i + 1 < now.size() && std::ranges::count(then, now[i]) > 0) ++i;
    throw InputError(
        fmt::format("{}the inlets, such as {}, are not the same nodes as at the checkpoint. Put "
                    "them back, or run again without --resume.",
                    inlet_places_[i], in_quotes(case_.end_names[i])));
  }

  std::unique_ptr<SegmentCoupling> started(const Settings& settings, const Context& context) {
    std::optional<NetworkTheory> theory;
    if (case_.periodic_start) {
      theory.emplace(case_.network, case_.grid, case_.network.outlets,
                     case_.model.fluid.inlet.signal);
      start_or_refuse(settings, [&] { network_.start_from(*theory); });
    }
    if (case_.segments.empty()) return nullptr;
    return std::make_unique<SegmentCoupling>(
        settings, case_, network_, forecast_ports(case_, theory ? &*theory : nullptr), context);
  }

  void describe_grid(Json& json) const {
    int cells = 0;
    int implicit = 0;
    for (const NetworkGrid::Span& span : case_.grid.spans) {
      cells += span.kind == NetworkGrid::Kind::resolved ? 0 : span.cells;
      implicit += span.kind == NetworkGrid::Kind::implicit_cells ? 1 : 0;
    }
    json.update({{"vessels", case_.network.vessels.size()},
                 {"implicit_vessels", implicit},
                 {"cells", cells}});
    if (!timeline().steady()) json["substeps"] = network_.state().substeps;
  }

  std::vector<std::string> inlet_places_;
};

/// A step finds the steady flow. Only tuning takes more than one.
class SteadyNetwork : public NetworkSimulation {
 public:
  using NetworkSimulation::NetworkSimulation;

  void advance(int step) override {
    if (tuning_.has_correction()) retune(tuning_.correct());
    done_ = 0;
    take_step(step);
    done_ = 1;
    iterations_ +=
        static_cast<int>(coupling_ ? coupling_->coupler.log().size() : network_.changes().size());
    monitor_.record(step);
    tuning_.record(step, ends());
  }

  bool settled() const override { return done_ != 0 && !tuning_.has_correction(); }

  void checkpoint(State& state) override {
    NetworkSimulation::checkpoint(state);
    state.keep("steady.done", done_);
    state.keep("steady.iterations", iterations_);
  }

  std::vector<Table> step_rows(int step, bool failed) const override {
    std::vector<Table> tables = measured_rows(0);
    if (failed || !settled())
      for (Table& table : tables) table.rows.clear();
    add_solver_rows(step, failed, tables);
    if (!coupling_) tables.push_back(VesselRecord::iterations_table(network_.changes(), step));
    return tables;
  }

  void summarise(Json& summary, int steps) const override {
    summary["newton_iterations"] = iterations_;
    add_figures(summary, steps);
  }

 private:
  int done_ = 0;
  int iterations_ = 0;
};

std::unique_ptr<Simulation> simulation_of(NetworkCase plan, const Settings& settings,
                                          const Context& context) {
  if (ranks::size() > 1 && plan.segments.empty())
    plan.warnings.emplace_back(
        "Only resolved vessels are shared among ranks, so each repeats the whole of this run. "
        "It is as fast without mpirun.");
  if (plan.timeline.steady())
    return std::make_unique<SteadyNetwork>(std::move(plan), settings, context);
  return std::make_unique<ThroughTime<NetworkSimulation>>(std::move(plan), settings, context);
}

}  // namespace

std::unique_ptr<Simulation> make_network(const Settings& settings, const Context& context) {
  return simulation_of(read_network_case(settings, context.fixed_step), settings, context);
}

std::unique_ptr<Simulation> make_line_vessel(const Settings& settings, const Context& context) {
  return simulation_of(read_line_case(settings, context.fixed_step), settings, context);
}

}  // namespace intima
