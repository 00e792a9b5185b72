#include "intima/drivers/problems/vessel/vessel_simulation.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/core/text.h"
#include "intima/drivers/problems/vessel/through_time.h"
#include "intima/drivers/results/line_field.h"

namespace intima {

VesselSimulation::VesselSimulation(const Settings& settings, const Context& context)
    : case_(read_vessel_case(settings, context.fixed_step)),
      tuning_(tune_outlet(settings, case_)),
      vessel_(case_, settings, context.cache),
      monitor_(case_, vessel_),
      scene_(case_, vessel_) {
  tuning_.record(0, ends());
}

void VesselSimulation::checkpoint(State& state) {
  if (state.predates("fluid.shear") && !case_.mesh.arcs.empty())
    case_.warnings.emplace_back(
        "The release that stored this run left the mesh's curved edges out, and from here on they "
        "count. For a result without that jump, run again without --resume.");
  tuning_.checkpoint(state);
  if (state.restoring() && tuning_.active()) retune(tuning_.parameters());
  vessel_.fluid.checkpoint(state);
  vessel_.wall.checkpoint(state);
  vessel_.coupler.checkpoint(state);
  monitor_.checkpoint(state);
}

std::vector<Table> VesselSimulation::final_tables() const {
  return {monitor_.wall(), monitor_.wall_statistics(), monitor_.section_statistics()};
}

std::vector<Field> VesselSimulation::fields() const {
  if (!fields_) fields_.emplace(case_, vessel_);
  std::vector<Field> fields = {fields_->fluid(), fields_->wall(monitor_.wall())};
  if (vessel_.wall.solid() != nullptr) fields.push_back(fields_->solid());
  return fields;
}

Outcome VesselSimulation::outcome() const {
  if (!case_.model.wall.rigid)
    return line_outcome(vessel_.wall.interface(),
                        vessel_.wall.normal_part(vessel_.wall.displacement()));
  // Finely sampled, because other meshes are compared with lines between these points.
  const Curve& wall = vessel_.fluid.interface();
  const Curve fine = wall.remeshed(12);
  Outcome shear =
      line_outcome(fine, wall.interpolation(fine.parameters()) * vessel_.fluid.wall_shear_stress());
  shear.ordinate = {"wall shear stress", dimension::pressure};
  return shear;
}

void VesselSimulation::describe(Json& description) const {
  const FluidSettings& fluid = case_.model.fluid;
  const bool rigid = case_.model.wall.rigid;
  description["unknowns"] = vessel_.fluid.space().global_size +
                            (rigid ? 0 : vessel_.wall.stepper().motion().displacement.size());
  description["cells"] = case_.mesh.cells.size();
  description["wall_nodes"] = vessel_.wall.interface().size();
  if (case_.solid) description["solid_cells"] = case_.solid->cells.size();
  if (case_.solid && !case_.solid->layers.empty())
    description["solid_layers"] = join(case_.solid->layers);
  description["linear_solver"] =
      fluid.solver.method == SolverSettings::Method::direct ? "direct" : "krylov";
  if (!rigid) description["pulse_wave_velocity"] = case_.model.mean_wave_speed();
  describe_signal(fluid.inlet.signal, case_.model.steady(), description["inlet"] = Json::object());
  describe_signal(fluid.outlet.signal, case_.model.steady(),
                  description["outlet"] = Json::object());
  tuning_.summarise(description);
}

void VesselSimulation::add_figures(Json& summary, int steps, double fluid_solves) const {
  const SolveCounts& counts = vessel_.fluid.counts();
  const double per_step = 1.0 / std::max(steps, 1);
  summary["fluid_solves_per_step"] = (fluid_solves + counts.setup) * per_step;
  summary["linear_solves_per_step"] = counts.linear * per_step;
  summary["factorisations"] = static_cast<int>(counts.factorisations);
  if (counts.krylov_iterations > 0)
    summary["krylov_iterations_per_solve"] = counts.krylov_iterations / counts.linear;
  monitor_.summarise(summary);
  tuning_.summarise(summary);
}

std::vector<std::string> VesselSimulation::warnings(bool finished) const {
  std::vector<std::string> warnings = monitor_.warnings();
  for (const auto& warning : tuning_.warnings(finished)) warnings.push_back(warning);
  if (vessel_.coupler.interface().transpiration() == Transpiration::first_order_normal &&
      settled() && std::abs(monitor_.leak()) > 0.01)
    warnings.push_back(fmt::format(
        "{} outflow and inflow differ by {:.2g} %. Stamm's transpiration lets fluid through "
        "the fixed wall: coupling.transpiration = \"first-order\" or \"zeroth-order\" keeps it in.",
        case_.model.steady() ? "The" : "Over the last cycle,", 100 * std::abs(monitor_.leak())));
  return warnings;
}

precice::Vessel VesselSimulation::for_precice() {
  Fluid& fluid = vessel_.fluid;
  const FluidSettings& flow = case_.model.fluid;
  precice::Vessel vessel =
      vessel_for_precice(case_, fluid, vessel_.wall,
                         {vessel_.wall.interface(), flow.wall_components}, fluid.wall_load());
  if (flow.wall_components == 1 && !flow.pressure_load)
    vessel.friction = [&fluid, mass = fluid.interface().mass_matrix(),
                       normals = fluid.interface().normals()] {
      const Vector along = mass * fluid.latest_shear_stress();
      return Vector::NullaryExpr(
                 2 * along.size(),
                 [&](Index i) { return -along[i / 2] * left_of(normals[i / 2])[i % 2]; })
          .eval();
    };
  if (flow.moving)
    vessel.displace = [&fluid, pressure = flow.reference_pressure](const Vector& displacement) {
      fluid.start_from({.field = [=](const Point&, double) { return Point3(0, 0, pressure); },
                        .wall = [&](double) { return displacement; }});
    };
  return vessel;
}

Table VesselSimulation::iterations_table(const std::vector<std::string>& columns) {
  return VesselRecord::iterations_table(columns);
}

Tuning tune_outlet(const Settings& settings, VesselCase& vessel) {
  VesselModel& model = vessel.model;
  const double start = model.geometry.start;
  const double end = model.geometry.end();
  Tuning tuning(settings, vessel, {model.fluid.inlet}, {model.fluid.outlet},
                {model.area(start), model.area(end)},
                {model.wall.rigid ? INFINITY : model.wave_speed(end)});
  tuning.tune_on([&](const std::vector<OutletSettings>& outlets) {
    model.fluid.outlet = outlets[0];
    return [=, theory = PeriodicTheory(model)](double time) {
      return Tuning::Ends{{theory.flow(start, time), theory.pressure(start, time)},
                          {theory.flow(end, time), theory.pressure(end, time)}};
    };
  });
  model.fluid.outlet = tuning.outlets()[0];
  return tuning;
}

std::unique_ptr<Simulation> make_unsteady_vessel(const Settings& settings, const Context& context) {
  return make_through_time<VesselSimulation>(settings, context);
}

}  // namespace intima
