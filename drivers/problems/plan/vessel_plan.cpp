#include "intima/drivers/problems/plan/vessel_plan.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "intima/coupling/coupler.h"
#include "intima/drivers/periodicity.h"
#include "intima/drivers/problem.h"

namespace intima {
namespace {

constexpr int most_stages = 100;

/// Gives an inlet with its own velocity field the signal that the estimates work from.
void average_over_inlet(VesselModel& model) {
  InletSettings& inlet = model.fluid.inlet;
  if (!inlet.velocity) return;
  const Curve section = Curve::line({0, 0}, {0, model.radius(model.geometry.start)}, 4, 2,
                                    model.geometry.shape.axisymmetric);
  inlet.signal.function = [samples = section.quadrature(), area = section.areas().sum(),
                           velocity = inlet.velocity](double time) {
    double flow = 0;
    for (const auto& sample : samples) flow += sample.measure * velocity(sample.point.y(), time);
    return flow / area;
  };
  if (inlet.signal.period > 0)
    inlet.signal.mean = to_vector(inlet.signal.sample(inlet.signal.period, 4096)).mean();
}

/// Samples repeat by default. Those that last for the whole run are still a single event if they
/// are a ramp, or a pulse from rest that fills no Windkessel.
bool is_single_event(const Settings& settings, const InletSettings& inlet, double end) {
  const auto has = [&](const char* name) { return settings.has(inlet.section + "." + name); };
  const Signal& signal = inlet.signal;
  if (has("period") || has("heart_rate") || end > signal.period * (1 + 1e-9)) return false;
  const Vector values = to_vector(signal.sample(signal.period, 1024));
  const double range = values.maxCoeff() - values.minCoeff();
  const Value reference = settings.given("wall.reference_pressure");
  const double rest =
      inlet.type == InletSettings::Type::pressure && reference.is_number() ? reference.number() : 0;
  const bool stores =
      has_key_ending(settings, ".compliance") || has_key_ending(settings, ".diastolic");
  return std::abs(signal(signal.period) - values[0]) > range / 2 ||
         (!stores && std::abs(values[0] - rest) <= 1e-3 * range);
}

bool has_periodic_inlet(const Settings& settings) {
  std::vector<std::string> names;
  for (const auto& [name, origin] : settings.named_tables("inlet")) names.push_back(name);
  if (names.empty()) names = {"inlet"};
  const double end = settings.number("time.end");
  const bool tube = !settings.given("geometry.shape").is("channel");
  return std::ranges::any_of(
      read_inlets(Settings(settings), names, tube, end, false), [&](const InletSettings& inlet) {
        return inlet.signal.period > 0 && !is_single_event(settings, inlet, end);
      });
}

bool starts_periodic(const Settings& settings) {
  if (!settings.is_auto("time.start")) return settings.text("time.start") == "periodic";
  // A partner starts from its own state, and so does a network that is given one.
  const bool has_state = settings.has("coupling.participant") ||
                         has_key_ending(settings, ".initial_pressure") ||
                         has_key_ending(settings, ".initial_flow");
  const bool periodic = !settings.has("time.end") || settings.has("time.max_cycles") ||
                        settings.has("time.periodic_tolerance") ||
                        (!has_state && has_periodic_inlet(settings));
  settings.choose("time.start", periodic ? "periodic" : "rest");
  return periodic;
}

VesselScales largest_scales(const VesselModel& model, const std::vector<VesselModel>& others,
                            double duration, double step) {
  VesselScales most = estimate_scales(model.tube(), duration, step);
  for (const VesselModel& other : others) {
    const VesselScales scales = estimate_scales(other.tube(), duration, step);
    most = {std::max(most.omega, scales.omega), std::max(most.velocity, scales.velocity),
            std::max(most.pressure, scales.pressure),
            std::max(most.displacement, scales.displacement)};
  }
  return most;
}

void read_time(const Settings& settings, const std::vector<VesselModel>& others, double fixed_step,
               VesselPlan& plan) {
  const double period = plan.model.fluid.inlet.signal.period;
  const bool open_ended = !settings.has("time.end");
  const std::string period_key = plan.model.fluid.inlet.section + ".period";
  const auto [end, tolerance] = read_run_length(settings, period, period_key);
  plan.must_repeat = open_ended && settings.is_auto("time.max_cycles");
  plan.periodic_tolerance = tolerance;
  if (period == 0 && plan.periodic_start)
    settings.refuse(
        period_key,
        "missing, and a periodic start needs it. Add it, or set time.start = \"rest\".");
  const double given_step = settings.is_auto("time.step") ? 0 : settings.number("time.step");
  // A periodic start has the scales of whole cycles, however soon the run ends.
  plan.scales =
      largest_scales(plan.model, others, plan.periodic_start ? 2 * period : end, given_step);
  // The phase error of a second-order scheme grows with the number of oscillations it follows.
  const double oscillation = 2 * std::numbers::pi / plan.scales.omega;
  const double span = plan.periodic_start ? period : period > 0 ? std::min(period, end) : end;
  const double step = settings.number_or(
      "time.step",
      std::min(span / std::min(std::ceil(std::max(150 * span / oscillation, 200.0)), 1e5), end));
  plan.timeline = make_timeline(settings, step, end, open_ended ? period : 0, fixed_step);
  if (!open_ended && period > 0 && period <= end * (1 + 1e-9))
    plan.timeline.cycle_steps = static_cast<int>(std::lround(period / plan.timeline.step));
}

/// What the run will make of a signal, where that may not be what was meant.
void check_signal(const Settings& settings, const VesselPlan& plan, const Signal& signal) {
  const double period = plan.model.fluid.inlet.signal.period;
  const double end = plan.timeline.time(plan.timeline.steps);
  if (signal.steady) return;
  if (!signal.key.empty())
    check_resolution(settings, signal.key, signal.function, plan.timeline.step,
                     signal.period > 0 ? std::min(signal.period, end) : end);
  if (period > 0 && signal.period > 0 && end > std::min(period, signal.period) * 1.001 &&
      std::abs(std::remainder(period, signal.period)) > 1e-4 * signal.period)
    settings.warn(signal.key,
                  fmt::format("it repeats after {:g} s and the inlet after {:g} s, so they drift "
                              "apart. Give both the same heart_rate.",
                              signal.period, period));
}

void check_ends(const Settings& settings, const VesselModel& model, const VesselScales& scales,
                VesselPlan& plan) {
  std::vector<std::string> warnings = plausibility_warnings(model, scales, settings);
  for (const Signal* signal : {&model.fluid.inlet.signal, &model.fluid.outlet.signal}) {
    if (!model.steady()) check_signal(settings, plan, *signal);
    warnings.insert(warnings.end(), signal->warnings.begin(), signal->warnings.end());
  }
  for (const std::string& warning : warnings)
    if (std::count(plan.warnings.begin(), plan.warnings.end(), warning) == 0)
      plan.warnings.push_back(warning);
}

}  // namespace

Keys flow_keys() {
  Keys keys;
  append(keys, timeline_keys());
  append(keys, periodicity_keys());
  append(keys, {Key("time.start",
                    "`periodic` starts from the periodic state of linear theory. `auto` does so if "
                    "the inlet has a period; but not for the samples of a single pulse or ramp, "
                    "nor beside another solver.")
                    .choice({"rest", "periodic"})
                    .or_auto()
                    .kept_on_resume()});
  append(keys, start_up_keys());
  append(keys, coupling_keys());
  append(keys, fluid_keys());
  return keys;
}

VesselFacts VesselPlan::facts(int dimension) const {
  const Signal& inflow = model.fluid.inlet.signal;
  return {.dimension = dimension,
          .axisymmetric = model.geometry.shape.axisymmetric,
          .rigid = model.wall.rigid,
          .units = units,
          .fluid = blood_of(model.fluid),
          .heartbeat = inflow.heartbeat(),
          .several_beats = inflow.beat > 0,
          .step = timeline.step,
          .cycle_steps = timeline.cycle_steps,
          .wave_speed = model.wall.rigid || !knows_wave_speed ? 0 : model.tube().mean_wave_speed(),
          .has_fluid = has_fluid()};
}

Tuning::Vessel VesselPlan::for_tuning() const {
  return {blood_of(model.fluid), model.geometry.shape.axisymmetric, model.fluid.inlet.signal.period,
          timeline.cycle_steps};
}

void VesselPlan::name_ends(const std::vector<InletSettings>& inlets,
                           const std::vector<OutletSettings>& outlets) {
  end_names.clear();
  for (const InletSettings& inlet : inlets) end_names.push_back(inlet.name);
  for (const OutletSettings& outlet : outlets) end_names.push_back(outlet.name);
  inlet_count = std::ssize(inlets);
}

std::vector<VesselModel> make_inlet_tubes(const Settings& settings,
                                          const std::function<VesselModel(std::size_t)>& tube_at,
                                          std::vector<InletSettings>& inlets, VesselPlan& plan) {
  std::vector<VesselModel> tubes;
  for (InletSettings& inlet : inlets) {
    VesselModel& tube = tubes.emplace_back(tube_at(tubes.size()));
    tube.fluid.inlet = inlet;
    prepare_signals(settings, tube);
    inlet = tube.fluid.inlet;
  }
  const auto rank = [](const VesselModel& tube) {
    return std::pair(tube.fluid.inlet.signal.period, tube.radius(0));
  };
  plan.model = *std::max_element(tubes.begin(), tubes.end(),
                                 [&](auto& a, auto& b) { return rank(a) < rank(b); });
  return tubes;
}

void begin_plan(const Settings& settings, VesselPlan& plan) {
  plan.units = settings.units();
  const bool steady = settings.flag("time.steady");
  plan.periodic_start = !steady && starts_periodic(settings);
  const bool once = !steady && settings.has("time.end") && !plan.periodic_start;
  plan.horizon = once ? settings.number("time.end") : INFINITY;
}

void complete_plan(const Settings& settings, const std::vector<VesselModel>& others,
                   double fixed_step, VesselPlan& plan) {
  if (plan.model.steady()) {
    plan.scales = largest_scales(plan.model, others, 1, 0);
    plan.timeline = {0, most_stages};
  } else {
    read_time(settings, others, fixed_step, plan);
  }
  check_ends(settings, plan.model, plan.scales, plan);
  for (const VesselModel& other : others) check_ends(settings, other, plan.scales, plan);
  plan.mesh_gap_advice = settings.given("wall.cells").is_number()
                             ? "Give the fluid as many cells as wall.cells."
                         : settings.given("coupling.geometry").is("implicit")
                             ? "Refine the mesh along the wall."
                             : "Shorten time.step, or set coupling.geometry = \"implicit\".";
  plan.window = choose_window(settings, plan.model, plan.timeline, plan.periodic_start);
  for (int i = 0; i < settings.count("probe"); ++i)
    plan.probe_names.push_back(probe_name(settings, i));
}

void start_or_refuse(const Settings& settings, const std::function<void()>& start) {
  try {
    start();
  } catch (const SimulationFailure& failure) {
    settings.refuse(
        "time.start",
        std::string("in the periodic state that the run would start from, ") + failure.what());
  }
}

void prepare_signals(const Settings& settings, VesselModel& model) {
  average_over_inlet(model);
  if (model.steady()) hold_signals(settings, model.fluid);
}

void check_absorbing(const Settings& settings, const OutletSettings& outlet, bool rigid) {
  if (rigid)
    settings.refuse(
        outlet.section + ".type",
        "a rigid vessel has no pulse wave to absorb. Use \"pressure\" or \"resistance\".");
}

bool is_unlike_an_artery(const Settings& settings, double radius, double least) {
  const double metre = unit_factor("m", dimension::length, settings.units());
  const double viscosity = settings.number("fluid.viscosity") /
                           unit_factor("cP", dimension::viscosity, settings.units());
  return viscosity > 0.5 && viscosity < 20 && (radius > 0.045 * metre || radius < least * metre);
}

bool says_how_to_iterate(const Settings& settings) {
  return has_own_solver(settings.document()) ||
         std::ranges::any_of(settings.document().entries(), [](const auto& entry) {
           return entry.first.starts_with("coupling.") && entry.first != "coupling.transpiration" &&
                  entry.first != "coupling.geometry" && entry.first != "coupling.mapping";
         });
}

bool has_key_ending(const Settings& settings, const std::string& ending) {
  return std::ranges::any_of(settings.document().entries(),
                             [&](const auto& entry) { return entry.first.ends_with(ending); });
}

bool is_absent_or(const Settings& settings, const std::string& key, const std::string& word) {
  return !settings.has(key) || settings.given(key).is(word);
}

void check_mesh_unit(const Settings& settings, const VesselModel& model, double least) {
  const double radius = model.radius(model.geometry.start);
  if (!settings.has("geometry.unit") && is_unlike_an_artery(settings, radius, least))
    settings.warn(
        "geometry.file",
        fmt::format("the mesh is taken to be in {}, which gives the inlet a radius of {:g} "
                    "m. geometry.unit says what it is in, such as \"mm\": add it beside {}.",
                    unit_name(dimension::length, settings.units()),
                    radius / unit_factor("m", dimension::length, settings.units()),
                    settings.document().origin("geometry.file")));
}

}  // namespace intima
