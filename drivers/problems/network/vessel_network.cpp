#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/drivers/problems/network/network_problem.h"
#include "intima/drivers/problems/network/network_steps.h"
#include "intima/drivers/problems/network/segments.h"
#include "intima/reduced/network/fitted_waves.h"

namespace intima {
namespace {

constexpr Index most_ends_described = 200;

/// Gives the outlets that have a target the parameters that linear theory calls for.
Tuning tune_network(const Settings& settings, NetworkCase& plan) {
  NetworkModel& network = plan.network;
  Tuning::Vessel tuned = plan.for_tuning();
  tuned.inlets = network.inlets;
  tuned.outlets = network.outlets;
  for (const int node : network.end_nodes) {
    const Ring ring = network.at_node(node).first;
    tuned.areas.push_back(network.area(ring.radius));
    if (tuned.areas.size() > network.inlets.size())
      tuned.wave_speeds.push_back(ring.rigid() ? INFINITY : network.wave_speed(ring));
  }
  Tuning tuning(settings, std::move(tuned));
  if (tuning.active() && !network.steady())
    tuning.tune_with([response = std::make_shared<NetworkResponse>(
                          network, plan.grid, tuning.outlets(), plan.model.fluid.inlet.signal)](
                         const Beat* beat, const std::vector<OutletSettings>& outlets) {
      return std::make_unique<FittedWaves>(*response, beat, outlets);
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

class VesselNetwork : public Model {
 public:
  VesselNetwork(NetworkCase description, Tuning tuned, const Settings& settings,
                const Context& context)
      : case_(std::move(description)), network_(network_of(settings, case_)) {
    tuning = std::move(tuned);
    std::optional<NetworkTheory> theory;
    if (case_.periodic_start) {
      theory.emplace(case_.network, case_.grid, case_.network.outlets,
                     case_.model.fluid.inlet.signal);
      start_or_refuse(settings, [&] { network_.start_from(*theory); });
    }
    if (case_.segments.empty()) {
      steps = std::make_unique<NetworkSteps>(network_, case_.timeline);
    } else {
      const PortForecast forecast = forecast_ports(case_, theory ? &*theory : nullptr);
      segments_ = std::make_unique<Segments>(settings, case_, forecast, context);
      side_.emplace(case_, network_, *segments_, forecast);
      // The loop's step is 1, so that its displacements and velocities are both the waves.
      steps = std::make_unique<CouplerSteps>(settings, *segments_, *side_, case_.timeline, 1,
                                             case_.scales.pressure);
    }
    if (case_.timeline.steady()) steps = std::make_unique<SteadyNetworkSteps>(std::move(steps));
    observer = std::make_unique<NetworkObserver>(
        case_.facts(1), case_.sections(), case_.probes, case_.network, case_.grid, network_,
        segments_.get(),
        Point(1e-6 * case_.scales.velocity * case_.model.tube().area(0),
              0.01 * case_.scales.pressure));
    for (const InletSettings& inlet : case_.network.inlets)
      inlet_places_.push_back(
          fmt::format("{}: [{}]: ", settings.document().origin(inlet.section + ".type"),
                      printable(inlet.section)));
  }

  const VesselPlan& plan() const override { return case_; }
  void retune(const Tuning::Correction& correction) override {
    network_.retune(correction.outlets, correction.rise);
  }

  void checkpoint(State& state) override {
    keep_inlets(state);
    network_.checkpoint(state);
    if (!segments_) return;
    segments_->checkpoint(state);
    side_->checkpoint(state);
  }

  void describe(Json& description) const override {
    description["unknowns"] = 2 * case_.grid.size();
    describe_grid(description);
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
    if (segments_) segments_->describe(description);
  }

  void summarise(Json& summary, int step_count) const override {
    describe_grid(summary);
    summary["drawn_to_scale"] = !case_.network.positions.empty();
    if (segments_) segments_->summarise(summary, step_count);
  }

  /// The pressure over the reference: through time at the first probe, or else at the first outlet;
  /// in a steady flow, at each end.
  Outcome outcome(const Recorder& recorder) const override {
    const double reference = case_.network.fluid.reference_pressure;
    const Table table = recorder.waveforms();
    const Index count =
        case_.timeline.steady() ? std::ssize(case_.end_names) : std::ssize(table.rows);
    Outcome outcome{{"end"},
                    {"pressure over the reference", dimension::pressure},
                    Vector(count),
                    Vector(count),
                    Vector::Ones(count)};
    if (case_.timeline.steady()) {
      outcome.x.setLinSpaced(1, static_cast<double>(count));
      outcome.y = recorder.at_ends().col(1).array() - reference;
      return outcome;
    }
    const std::size_t column = case_.probes.empty() ? table.columns.size() - 2 : 1;
    outcome.abscissa = table.columns[0];
    outcome.ordinate.name = table.columns[column].name + " over the reference";
    outcome.x = table.column(0);
    outcome.y = table.column(column).array() - reference;
    return outcome;
  }

  void add_warnings(const Recorder& /*recorder*/, bool /*finished*/, bool /*settled*/,
                    std::vector<std::string>& warnings) const override {
    if (segments_) segments_->add_warnings(warnings);
  }
  void add_rows(int step, bool failed, std::vector<Table>& tables) const override {
    if (segments_) segments_->add_rows(step, failed, tables);
  }
  void add_tables(std::vector<Table>& tables) const override {
    if (segments_) segments_->add_tables(tables);
  }
  void add_fields(bool final, std::vector<Field>& fields) const override {
    if (segments_) segments_->add_fields(final, fields);
  }
  std::map<std::string, std::string> take_first_files() override {
    return segments_ ? segments_->take_first_files() : std::map<std::string, std::string>();
  }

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
    if (!case_.timeline.steady()) json["substeps"] = network_.state().substeps;
  }

  NetworkCase case_;
  Network network_;
  std::unique_ptr<Segments> segments_;
  std::optional<NetworkSide> side_;
  std::vector<std::string> inlet_places_;
};

std::unique_ptr<Simulation> simulation_of(NetworkCase plan, const Settings& settings,
                                          const Context& context) {
  if (ranks::size() > 1 && plan.segments.empty())
    plan.warnings.emplace_back(
        "Only resolved vessels are shared among ranks, so each repeats the whole of this run. "
        "It is as fast without mpirun.");
  Tuning tuning = tune_network(settings, plan);
  return std::make_unique<CoupledSimulation>(
      std::make_unique<VesselNetwork>(std::move(plan), std::move(tuning), settings, context));
}

}  // namespace

std::unique_ptr<Simulation> make_network(const Settings& settings, const Context& context) {
  return simulation_of(read_network_case(settings, context.fixed_step), settings, context);
}

std::unique_ptr<Simulation> make_line_vessel(const Settings& settings, const Context& context) {
  return simulation_of(read_line_case(settings, context.fixed_step), settings, context);
}

}  // namespace intima
