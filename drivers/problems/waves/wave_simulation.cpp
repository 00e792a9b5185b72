#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/drivers/problems/waves/wave_setup.h"
#include "intima/drivers/problems/waves/wave_view.h"
#include "intima/drivers/progress.h"
#include "intima/drivers/report/report.h"

namespace intima {
namespace {

namespace dim = dimension;

class WaveSimulation : public Simulation {
 public:
  WaveSimulation(const Settings& settings, const Context& context)
      : case_(read_wave_case(settings)),
        fluid_(case_.make_medium(0)),
        solid_(case_.make_medium(1)),
        coupler_(case_.scheme, *fluid_, *solid_),
        limits_(coupler_.limits()),
        timeline_(read_wave_timeline(settings, case_, limits_, context.fixed_step)),
        energy_every_(settings.integer("output.energy_every")) {
    std::array<std::vector<Position>, 2> points;
    for (const auto& probe : case_.probes) {
      columns_.push_back(std::ssize(points[probe.medium]));
      points[probe.medium].push_back(probe.position);
    }
    for (std::size_t i = 0; i < columns_.size(); ++i)
      columns_[i] += case_.probes[i].medium * std::ssize(points[0]);
    coupler_.set_step(timeline_.step);
    coupler_.watch(points[0], points[1]);
    coupler_.advance(0);
  }

  const Timeline& timeline() const override { return timeline_; }
  int snapshots() const override { return case_.geometry.box.dimension == 3 ? 4 : 20; }

  void advance(int step) override {
    const Stopwatch watch;
    const double time = timeline_.time(step);
    coupler_.advance(time);
    if (step % energy_every_ == 0 || step == timeline_.steps) watch_energy(time);
    stepping_seconds_ += watch.seconds();
    ++steps_timed_;
    if (step % (timeline_.steps / 8000 + 1) == 0) record_traces(time);
  }

  void checkpoint(State& state) override {
    coupler_.checkpoint(state);
    state.keep("waves.energy", energy_);
    state.keep("waves.free_energy", free_energy_);
    state.keep("waves.drift", drift_);
  }

  std::vector<Table> step_rows(int step, bool failed) const override {
    if (failed) return {};
    const double time = timeline_.time(step);
    Table probes{"probes", {{"time", dim::time}}, {{time}}};
    const int dimension = case_.geometry.box.dimension;
    for (std::size_t i = 0; i < case_.probes.size(); ++i) {
      const auto reading = coupler_.reading().col(columns_[i]);
      const Position velocity = case_.geometry.exchange(reading.tail<3>());
      probes.add_column(case_.probes[i].name + ".pressure", dim::pressure, reading.head(1));
      for (int axis = 0; axis < dimension; ++axis)
        probes.add_column(case_.probes[i].name + ".velocity_" + "xyz"[axis], dim::velocity,
                          velocity.segment(axis, 1));
    }
    Table energy{"energy",
                 {{"time", dim::time}, {"energy", dimension == 3 ? dim::energy : dim::force}}};
    if (step % energy_every_ == 0) energy.rows = {{time, energy_}};
    return {probes, energy};
  }

  std::vector<Field> fields() const override {
    return {wave_field(case_.geometry, *fluid_), wave_field(case_.geometry, *solid_)};
  }
  Scene scene() const override { return view().scene(); }
  Vector frame() const override { return view().frame(); }

  Outcome outcome() const override {
    const Index count = std::ssize(times_);
    const Index n_traces = count == 0 ? 0 : std::ssize(traces_) / count;
    const Vector y =
        Eigen::Map<const Matrix>(traces_.data(), n_traces, count).transpose().reshaped();
    Vector x(y.size());
    for (Index k = 0; k < x.size(); ++k)
      x[k] = times_[k % count] + timeline_.time(timeline_.steps) * std::floor(1.0 * k / count);
    return {{"time, trace after trace", dim::time},
            {"traces, as pressures", dim::pressure},
            x,
            y,
            Vector::Ones(x.size())};
  }

  void describe(Json& description) const override {
    const int dimension = case_.geometry.box.dimension;
    description["unknowns"] = fluid_->unknowns() + solid_->unknowns();
    if (!case_.dual) description["points"] = fluid_->unknowns() + solid_->unknowns() / dimension;
    description["dimension"] = dimension;
    description["step_limit"] = limits_.step;
    description["fluid_step_limit"] = limits_.fluid;
    description["solid_step_limit"] = limits_.solid;
    if (!case_.dual)
      description["vector_lanes"] = acoustic_kernel(dimension, case_.vectorised).lanes;
  }

  void summarise(Json& summary, int /*steps*/) const override {
    summary["fluid_solves_per_step"] = 0;
    summary["step_limit"] = limits_.step;
    if (free_energy_ > 0) summary["energy_drift"] = drift_;
    if (case_.dual || steps_timed_ == 0) return;
    const int substeps = case_.scheme == WaveScheme::local_time_stepping ? 2 : 1;
    const long updates =
        fluid_->unknowns() + substeps * solid_->unknowns() / case_.geometry.box.dimension;
    summary["point_updates_per_second"] =
        static_cast<double>(updates) * steps_timed_ / stepping_seconds_;
  }

  std::vector<std::string> warnings(bool /*finished*/) const override { return case_.warnings; }

 private:
  const WaveScene& view() const {
    if (!view_) view_ = std::make_unique<WaveScene>(case_, *fluid_, *solid_);
    return *view_;
  }

  /// Once the source is silent, a closed box keeps its energy and an open one can only lose it.
  void watch_energy(double time) {
    energy_ = coupler_.energy();
    if (free_energy_ == 0 && time > case_.source.end + timeline_.step) free_energy_ = energy_;
    const double change = free_energy_ > 0 ? energy_ / free_energy_ - 1 : 0;
    drift_ = std::max(drift_, case_.is_closed() ? std::abs(change) : change);
    if (!std::isfinite(energy_) || std::abs(change) > 3)
      throw SimulationFailure(
          SimulationFailure::Kind::diverged,
          case_.is_closed()
              ? "the energy grows without a source. Shorten time.step."
              : "the energy grows without a source: the absorbing layers amplify some wave of this "
                "solid. Raise pml.friction, or end the run sooner.");
  }

  /// A solid's velocity counts as the pressure that it would carry in the fluid.
  void record_traces(double time) {
    times_.push_back(time);
    const double impedance = case_.fluid.density * case_.fluid.sound_speed;
    for (std::size_t i = 0; i < std::min<std::size_t>(case_.probes.size(), 16); ++i) {
      const auto reading = coupler_.reading().col(columns_[i]);

      if (case_.probes[i].medium == 0) traces_.push_back(reading[0]);
      for (int axis = 0; axis < case_.geometry.box.dimension && case_.probes[i].medium == 1; ++axis)
        traces_.push_back(impedance * reading[1 + axis]);
    }
  }

  WaveCase case_;
  std::unique_ptr<WaveParticipant> fluid_;
  std::unique_ptr<WaveParticipant> solid_;
  WaveCoupler coupler_;
  WaveCoupler::Limits limits_;
  Timeline timeline_;
  std::vector<Index> columns_;
  mutable std::unique_ptr<WaveScene> view_;

  int energy_every_;
  double energy_ = 0;
  double free_energy_ = 0;
  double drift_ = 0;
  double stepping_seconds_ = 0;
  int steps_timed_ = 0;
  // For comparisons: the first 16 probes, at up to 8000 times.
  std::vector<double> times_;
  std::vector<double> traces_;
};

std::vector<Assignments> line_up(const Settings& settings) {
  std::vector<Assignments> variants;
  for (const std::string scheme : {"interface-implicit", "explicit", "local-time-stepping"})
    variants.push_back({"coupling.formulation=primal", "coupling.scheme=" + scheme});
  const WaveGeometry geometry = read_wave_geometry(settings);
  if (geometry.shape == WaveGeometry::Shape::layers && geometry.box.dimension == 2)
    variants.push_back({"coupling.formulation=dual", "coupling.scheme=local-time-stepping"});
  return variants;
}

void add_wave_facts(const Json& summary, Facts& facts) {
  if (summary.contains("energy_drift"))
    facts.emplace_back("energy drift", fmt::format("{:.2g}", figure_of(summary, "energy_drift")));
  if (summary.contains("point_updates_per_second"))
    facts.emplace_back("point updates",
                       fmt::format("{:.3g} million a second",
                                   figure_of(summary, "point_updates_per_second") / 1e6));
}

}  // namespace

Problem wave_problem() {
  return {.name = "waves",
          .help = "sound in a fluid and an elastic solid.",
          .keys = wave_keys,
          .make =
              [](const Settings& settings, const Context& context) {
                return std::make_unique<WaveSimulation>(settings, context);
              },
          .line_up = line_up,
          .reference = {"coupling.formulation=primal", "coupling.scheme=interface-implicit"},
          .same_reference =
              [](const std::string& key) {
                // The reference keeps the case's own mesh and step, so that these can be varied
                // against it.
                return key.starts_with("coupling.") || key.starts_with("mesh.") ||
                       key.starts_with("solver.") || key == "time.step";
              },
          .telling_keys = {"coupling.scheme", "coupling.formulation"},
          .compared = {{{{"unknowns", "unknowns", "unknowns", "{:.0f}"},
                         {"steps", "steps", "steps", "{:.0f}"},
                         {"energy_drift", "drift", "energy drift", "{:.1e}"}}}},
          .files = {"probes.csv", "energy.csv", "fluid.pvd", "solid.pvd"},
          .add_facts = add_wave_facts,
          .draw =
              [](Report& report) {
                report.chart_places("probes", "Probes");
                report.chart_last_column("energy", "Energy");
              }};
}

}  // namespace intima
