#include "intima/drivers/problems/vessel/vessel_case.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "intima/coupling/coupler.h"
#include "intima/drivers/periodicity.h"
#include "intima/drivers/problem.h"
#include "intima/fluid/section/assembly.h"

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

VesselModel read_model(const Settings& settings, double horizon) {
  VesselModel model;
  model.geometry = read_vessel_geometry(settings);
  const bool rigid = settings.text("wall.model") == "rigid";
  const bool moves = !rigid && !settings.flag("time.steady");
  model.wall = read_wall(
      settings, moves && settings.text("coupling.scheme") == "explicit-robin-neumann", moves);
  model.fluid = read_fluid(settings, model.geometry.shape.axisymmetric,
                           settings.number("wall.reference_pressure"), horizon, !rigid);
  if (model.fluid.outlet.absorbing && rigid)
    settings.refuse(
        model.fluid.outlet.section + ".type",
        "a rigid vessel has no pulse wave to absorb. Use \"pressure\" or \"resistance\".");
  if (model.fluid.outlet.absorbing)
    model.fluid.outlet.proximal_resistance = model.impedance(model.geometry.end());
  average_over_inlet(model);
  if (model.steady()) hold_signals(settings, model.fluid);
  return model;
}

bool starts_periodic(const Settings& settings) {
  if (!settings.is_auto("time.start")) return settings.text("time.start") == "periodic";
  const bool periodic = !settings.has("time.end") || settings.has("time.max_cycles") ||
                        settings.has("time.periodic_tolerance");
  settings.choose("time.start", periodic ? "periodic" : "rest");
  return periodic;
}

void read_time(const Settings& settings, double fixed_step, VesselCase& vessel) {
  const double period = vessel.model.fluid.inlet.signal.period;
  const bool open_ended = !settings.has("time.end");
  const std::string period_key = vessel.model.fluid.inlet.section + ".period";
  const auto [end, tolerance] = read_run_length(settings, period, period_key);
  vessel.periodic_tolerance = tolerance;
  if (period == 0 && vessel.periodic_start)
    settings.refuse(
        period_key,
        "missing, and a periodic start needs it. Add it, or set time.start = \"rest\".");
  const double given_step = settings.is_auto("time.step") ? 0 : settings.number("time.step");
  // A periodic start has the scales of whole cycles, however soon the run ends.
  vessel.scales =
      estimate_scales(vessel.model, vessel.periodic_start ? 2 * period : end, given_step);
  // The phase error of a second-order scheme grows with the number of oscillations it follows.
  const double oscillation = 2 * std::numbers::pi / vessel.scales.omega;
  const double span = period > 0 ? std::min(period, end) : end;
  const double step = settings.number_or(
      "time.step", span / std::min(std::ceil(std::max(150 * span / oscillation, 200.0)), 1e5));
  vessel.timeline = make_timeline(settings, step, end, open_ended ? period : 0, fixed_step);
  if (!open_ended && period > 0 && period <= end * (1 + 1e-9))
    vessel.timeline.cycle_steps = static_cast<int>(std::lround(period / vessel.timeline.step));
}

/// What the run will make of its signals, where that may not be what was meant.
void check_signals(const Settings& settings, const VesselCase& vessel) {
  const Signal& inlet = vessel.model.fluid.inlet.signal;
  const Signal& outlet = vessel.model.fluid.outlet.signal;
  const double end = vessel.timeline.time(vessel.timeline.steps);
  for (const Signal* signal : {&inlet, &outlet})
    if (!signal->key.empty())
      check_resolution(settings, signal->key, signal->function, vessel.timeline.step,
                       signal->period > 0 ? std::min(signal->period, end) : end);
  if (inlet.period > 0 && outlet.period > 0 &&
      end > std::min(inlet.period, outlet.period) * 1.001 &&
      std::abs(std::remainder(inlet.period, outlet.period)) > 1e-4 * outlet.period)
    settings.warn(outlet.key,
                  fmt::format("it repeats after {:g} s and the inlet after {:g} s, so they drift "
                              "apart. Give both the same heart_rate.",
                              outlet.period, inlet.period));
}

void check_mesh_unit(const Settings& settings, const VesselModel& model) {
  const auto in = [&](const char* unit, Dimension dimension, double value) {
    return value / unit_factor(unit, dimension, settings.units());
  };
  const double radius = in("m", dimension::length, model.radius(model.geometry.start));
  const double viscosity = in("cP", dimension::viscosity, model.fluid.viscosity);
  if (model.geometry.imported && !settings.has("geometry.unit") && viscosity > 0.5 &&
      viscosity < 20 && (radius > 0.045 || radius < 1e-6))
    settings.warn(
        "geometry.file",
        fmt::format("the mesh is taken to be in {}, which gives the inlet a radius of {:g} "
                    "m. geometry.unit says what it is in, such as \"mm\".",
                    unit_name(dimension::length, settings.units()), radius));
}

double fluid_tolerance(const Settings& settings, const VesselModel& model) {
  if (!model.moves()) return 1e-8;
  const double tolerance = settings.number("coupling.tolerance");
  const bool amplified = settings.text("coupling.scheme") == "dirichlet-neumann";
  return std::clamp((tolerance > 0 ? tolerance : 1e-6) / (amplified ? 1e5 : 100), 1e-13, 1e-8);
}

void make_mesh(const Settings& settings, VesselCase& vessel) {
  VesselModel& model = vessel.model;
  const int degree = model.fluid.degree;
  MeshSize size;
  if (!model.geometry.imported)
    size = read_mesh_size(
        settings, automatic_size(model.geometry.shape, flow_scales(model, vessel.scales), degree,
                                 model.fluid.no_slip_axis));
  const double cells = model.geometry.imported
                           ? static_cast<double>(model.geometry.imported->cells.size())
                           : 1.0 * size.along * size.across;
  const double per_cell = 2 * degree * degree + (degree - 1) * (degree - 1);
  const double unknowns = cells * per_cell;
  const double entries = std::pow(2 * (degree + 1) * (degree + 1) + degree * degree, 2);
  model.fluid.solver = read_solver(settings, unknowns, fluid_tolerance(settings, model));
  const bool direct = model.fluid.solver.method == SolverSettings::Method::direct;
  // Every rank builds the whole mesh, at up to 7 kB a cell.
  check_size(settings, model.geometry.imported ? "geometry.file" : "mesh.cells", unknowns,
             (direct ? 4500 : 2500) * std::pow((degree + 1) / 3.0, 2) * (model.steady() ? 2 : 1),
             {7000 / per_cell, most_matrix_entries / entries * per_cell});
  vessel.mesh = model.geometry.imported ? std::move(*model.geometry.imported)
                                        : graded_mesh(model.geometry.shape, size);
  model.geometry.imported.reset();
}

}  // namespace

Keys vessel_keys() {
  Keys keys = vessel_geometry_keys();
  append(keys, wall_keys());
  append(keys, timeline_keys());
  append(keys, periodicity_keys());
  append(keys, {Key("time.start",
                    "`periodic` starts from the periodic state of linear theory. `auto` does so if "
                    "time.end is absent, or either of the two keys above is given.")
                    .choice({"rest", "periodic"})
                    .or_auto()
                    .kept_on_resume()});
  append(keys, start_up_keys());
  append(keys, coupling_keys());
  append(keys, fluid_keys());
  append(keys, line_probe_keys());
  return keys;
}

VesselCase read_vessel_case(const Settings& settings, double fixed_step) {
  VesselCase vessel;
  vessel.units = settings.units();
  const bool steady = settings.flag("time.steady");
  vessel.periodic_start = !steady && starts_periodic(settings);
  const bool once = !steady && settings.has("time.end") && !vessel.periodic_start;
  vessel.model = read_model(settings, once ? settings.number("time.end") : INFINITY);
  const VesselModel& model = vessel.model;
  check_mesh_unit(settings, model);
  tell_of_unused_rows(settings, model.geometry.start, model.geometry.end());
  if (steady) {
    vessel.scales = estimate_scales(model, 1, 0);
    vessel.timeline = {0, most_stages};
  } else {
    read_time(settings, fixed_step, vessel);
    check_signals(settings, vessel);
  }
  vessel.window = choose_window(settings, model, vessel.timeline, vessel.periodic_start);
  if (model.fluid.convection != FluidSettings::Convection::none)
    vessel.model.fluid.grad_div =
        settings.number_or("fluid.grad_div", 0.02 * model.fluid.density * vessel.scales.velocity *
                                                 model.radius(model.geometry.start));
  make_mesh(settings, vessel);
  vessel.wall_cells = settings.is_auto("wall.cells") ? 0 : settings.integer("wall.cells");
  vessel.wall_degree =
      settings.is_auto("wall.degree") ? model.fluid.degree : settings.integer("wall.degree");
  vessel.probe_positions = probe_positions(settings, model.geometry.start, model.geometry.end());
  for (int i = 0; i < settings.count("probe"); ++i)
    vessel.probe_names.push_back(probe_name(settings, i));

  vessel.warnings = plausibility_warnings(model, vessel.scales, vessel.units);
  for (const Signal* signal : {&model.fluid.inlet.signal, &model.fluid.outlet.signal})
    vessel.warnings.insert(vessel.warnings.end(), signal->warnings.begin(), signal->warnings.end());
  return vessel;
}

}  // namespace intima
