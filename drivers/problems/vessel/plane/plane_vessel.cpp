#include "intima/drivers/problems/vessel/plane/plane_vessel.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/core/text.h"
#include "intima/drivers/problems/vessel/plane/newton_stages.h"
#include "intima/drivers/results/line_outcome.h"
#include "intima/quantities/observers/plane_observer.h"
#include "intima/reduced/circuit/periodic_tube.h"

namespace intima {
namespace {

std::unique_ptr<Wall> make_wall(const PlaneCase& description, const Curve& curve,
                                const Settings& settings) {
  const WallSettings& wall = description.model.wall;
  // A steady wall takes no step, so any length serves.
  const double step = description.model.steady() ? 1 : description.timeline.step;
  if (!description.solid) return std::make_unique<Wall>(wall, curve, step);
  return settings.at_key("wall.ends", [&] {
    return std::make_unique<Wall>(wall, *description.solid, description.wall_degree, step);
  });
}

/// The wall's radius over that at rest, along the vessel.
std::function<double(double)> widening_of(const Wall& wall) {
  std::vector<double> x;
  std::vector<double> ratios;
  const Matrix moved = wall.in_plane(wall.displacement());
  for (const Point& point : wall.interface().points()) {
    ratios.push_back(1 + moved(1, std::ssize(x)) / point.y());
    x.push_back(std::max(point.x(), x.empty() ? point.x() : std::nextafter(x.back(), INFINITY)));
  }
  return [=](double at) { return interpolate(x, ratios, at); };
}

/// The latest solve's forces along the wall, in space.
std::function<Vector()> friction_of(const Fluid& fluid) {
  return [&fluid, mass = fluid.interface().mass_matrix(),
          normals = fluid.interface().normals()]() -> Vector {
    const Vector along = mass * fluid.latest_shear_stress();
    return Vector::NullaryExpr(
        2 * along.size(), [&](Index i) { return -along[i / 2] * left_of(normals[i / 2])[i % 2]; });
  };
}

}  // namespace

PlaneVessel::PlaneVessel(PlaneCase description, Tuning tuned, const Settings& settings,
                         const Context& context)
    : case_(std::move(description)),
      curve_(case_.solid ? case_.solid->interface(case_.wall_degree) : case_.wall_curve()) {
  tuning = std::move(tuned);
  if (case_.has_fluid())
    fluid_ =
        std::make_unique<Fluid>(case_.mesh, case_.model.fluid, case_.timeline.step, context.cache);
  if (case_.has_wall() || case_.periodic_start) wall_ = make_wall(case_, curve_, settings);
  if (case_.periodic_start) start_or_refuse(settings, [&] { start_periodic(settings); });
  Motion start = case_.periodic_start ? interface_motion(*wall_) : Motion();
  if (!case_.has_wall()) wall_.reset();  // It has only served to estimate the start.

  steps = participants_.couple(settings, context, case_, to_couple(settings, std::move(start)));
  if (case_.model.steady())
    steps = make_newton_stages(std::move(steps), coupler(), *fluid_, *wall_, case_.timeline.steps);
  observe();
  scene_.emplace(case_.model, curve_, fluid_.get());
}

void PlaneVessel::start_periodic(const Settings& settings) {
  const VesselModel& model = case_.model;
  const PeriodicTube theory(model.tube());
  start_wall(
      *wall_,
      [&](double time) {
        return wall_->static_displacement(wall_->load_of([&](const Point& point) {
          return theory.pressure(point.x(), time) - model.fluid.reference_pressure;
        }));
      },
      case_.timeline.step);
  if (!fluid_) return;

  const Interface interface(settings, *fluid_, *wall_, case_.timeline.step);
  const auto widening = widening_of(*wall_);
  const PeriodicEnds& ends = theory.ends();
  fluid_->start_from(
      {[&](const Point& point, double time) {
         return theory.field(point, time, interface.moves_domain() ? widening(point.x()) : 1);
       },
       [&](double time) {
         return ends.pressures(1, time) -
                model.fluid.outlet.proximal_resistance * ends.flows(1, time);
       },
       [&](double time) { return ends.flows(1, time); },
       [&](double time) -> Vector {
         return interface.mapping() * (wall_->displacement() + time * wall_->velocity());
       }});
}

Participants::Vessel PlaneVessel::to_couple(const Settings& settings, Motion start) {
  const FluidSettings& flow = case_.model.fluid;
  const auto complete = [&flow, fluid = fluid_.get()](precice::Vessel& vessel) {
    vessel.first_load = fluid->wall_load();
    if (flow.wall_components == 1 && !flow.pressure_load) vessel.friction = friction_of(*fluid);
    if (flow.moving)
      vessel.displace = [fluid, pressure = flow.reference_pressure](const Vector& displacement) {
        fluid->start_from({.field = [=](const Point&, double) { return Point3(0, 0, pressure); },
                           .wall = [&](double) { return displacement; }});
      };
  };
  return {fluid_.get(),
          wall_.get(),
          [&] {
            return SolverSetup(settings, case_.timeline.step, curve_, flow.wall_components,
                               {flow.inlet}, {flow.outlet});
          },
          complete,
          case_.model.wall.newmark,
          std::move(start)};
}

void PlaneVessel::observe() {
  const Tube tube = case_.model.tube();
  std::vector<double> positions = case_.probe_positions;
  for (const double fraction : {0.0, 1.0, 0.25, 0.75})
    positions.push_back(tube.start + fraction * tube.length);
  const Vector x = to_vector(positions);
  SectionState sections = case_.sections();
  sections.positions = x.transpose();
  sections.radii = x.unaryExpr(tube.radius);
  sections.areas = x.unaryExpr([&](double at) { return tube.area(at); });
  if (case_.knows_wave_speed)
    sections.wave_speeds = x.unaryExpr([&](double at) { return tube.wave_speed(at); });
  observer = std::make_unique<PlaneObserver>(
      case_.facts(2), std::move(sections), case_.mesh, curve_,
      participants_.observed(fluid_.get(), wall_.get()),
      fluid_ ? participants_.interface()->mapping() : SparseMatrix());
}

void PlaneVessel::checkpoint(State& state) {
  participants_.checkpoint(state);
  if (fluid_) state.keep("mesh.was_straight", mesh_was_straight_);
}

void PlaneVessel::describe(Json& description) const {
  const FluidSettings& flow = case_.model.fluid;
  const Index of_wall = wall_    ? wall_->stepper().motion().velocity.size()
                        : fluid_ ? 0
                                 : flow.wall_components * curve_.size();
  description["unknowns"] =
      (fluid_ ? fluid_->space().global_size : 0) + (case_.model.wall.rigid ? 0 : of_wall);
  description["cells"] = case_.mesh.cells.size();
  description["wall_nodes"] = curve_.size();
  if (case_.solid) description["solid_cells"] = case_.solid->cells.size();
  if (case_.solid && !case_.solid->layers.empty())
    description["solid_layers"] = join(case_.solid->layers);
  if (fluid_)
    description["linear_solver"] =
        flow.solver.method == SolverSettings::Method::direct ? "direct" : "krylov";
  describe_signal(flow.inlet.signal, case_.model.steady(), description["inlet"] = Json::object());
  describe_signal(flow.outlet.signal, case_.model.steady(), description["outlet"] = Json::object());
  participants_.describe(description);
}

void PlaneVessel::summarise(Json& summary, int step_count) const {
  participants_.describe(summary);
  if (!fluid_) return;
  const SolveCounts& counts = fluid_->counts();
  const double per_step = 1.0 / std::max(step_count, 1);
  summary["fluid_solves_per_step"] = (steps->fluid_solves() + counts.setup) * per_step;
  summary["linear_solves_per_step"] = counts.linear * per_step;
  summary["factorisations"] = static_cast<int>(counts.factorisations);
  if (counts.krylov_iterations > 0)
    summary["krylov_iterations_per_solve"] = counts.krylov_iterations / counts.linear;
}

Outcome PlaneVessel::outcome(const Recorder& /*recorder*/) const {
  if (!case_.model.wall.rigid) return line_outcome(curve_, observer->wall.displacement);
  // Finely sampled, because other meshes are compared with lines between these points.
  const Curve& edge = fluid_->interface();
  const Curve fine = edge.remeshed(12);
  Outcome shear =
      line_outcome(fine, edge.interpolation(fine.parameters()) * fluid_->wall_shear_stress());
  shear.ordinate = {"wall shear stress", dimension::pressure};
  return shear;
}

void PlaneVessel::add_warnings(const Recorder& recorder, bool finished, bool settled,
                               std::vector<std::string>& warnings) const {
  if (!fluid_) return;
  if (mesh_was_straight_ != 0 && !case_.mesh.arcs.empty())
    warnings.emplace_back(
        "The release that stored this run left the mesh's curved edges out, and since it was "
        "resumed they count. For a result without that jump, run again without --resume.");
  const Course flows = recorder.sections().course("flow");
  const Index inlet = std::ssize(case_.probe_names);
  const double leak =
      (flows.mean[inlet] - flows.mean[inlet + 1]) / std::max(flows.mean_magnitude[inlet], 1e-300);
  if (participants_.interface()->transpiration() == Transpiration::first_order_normal && settled &&
      flows.mean_magnitude[inlet] > 0 && std::abs(leak) > 0.01)
    warnings.push_back(fmt::format(
        "{} outflow and inflow differ by {:.2g} %. Stamm's transpiration lets fluid through "
        "the fixed wall: coupling.transpiration = \"first-order\" or \"zeroth-order\" keeps it in.",
        case_.model.steady() ? "The" : "Over the last cycle,", 100 * std::abs(leak)));
  if (!case_.model.steady()) return;
  const Vector shear = fluid_->wall_shear_stress();
  const double outflow = fluid_->outflow();
  // A node or two at the very end may feel the end's own condition.
  const Index near_end = std::max<Index>(shear.size() - 4, 0);
  if (finished && outflow > 0 && shear[near_end] < -1e-3 * shear.maxCoeff() &&
      case_.model.fluid.inlet.signal.mean != 0 &&
      -shear[near_end] > 1e-9 * fluid_->wall_pressure().cwiseAbs().maxCoeff())
    warnings.emplace_back(
        "The outlet cuts through a recirculation, so the flow near it depends on the outlet's "
        "condition. Lengthen the vessel.");
}

Tuning tune_outlet(const Settings& settings, PlaneCase& vessel) {
  Tube tube = vessel.model.tube();
  Tuning::Vessel tuned = vessel.for_tuning();
  tuned.inlets = {tube.inlet};
  tuned.outlets = {tube.outlet};
  tuned.areas = {tube.area(tube.start), tube.area(tube.end())};
  tuned.wave_speeds = {tube.wave_speed(tube.end())};
  Tuning tuning(settings, std::move(tuned));
  tuning.tune_on([&](const std::vector<OutletSettings>& outlets) {
    tube.outlet = outlets[0];
    return PeriodicTube(tube).ends();
  });
  vessel.model.fluid.outlet = tuning.outlets()[0];
  return tuning;
}

std::unique_ptr<Model> make_plane_vessel(const Settings& settings, const Context& context) {
  PlaneCase description = read_plane_case(settings, context.fixed_step);
  Tuning tuning = tune_outlet(settings, description);
  return std::make_unique<PlaneVessel>(std::move(description), std::move(tuning), settings,
                                       context);
}

}  // namespace intima
