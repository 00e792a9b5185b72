#include "intima/drivers/problems/vessel/plane/plane_case.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "intima/coupling/scheme.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/problems/plan/reference_pressure.h"
#include "intima/drivers/problems/vessel/sides/participants.h"
#include "intima/fem/integrals.h"
#include "intima/meshes/vessels/solid_mesh.h"
#include "intima/reduced/circuit/periodic_tube.h"

namespace intima {
namespace {

/// In the matrices of all of its cells: 100,000 of them at degree 2.
constexpr double most_solid_entries = 3.24e7;

VesselModel read_model(const Settings& settings, const VesselGeometry& geometry, double horizon) {
  VesselModel model{geometry};
  const bool rigid = settings.text("wall.model") == "rigid";
  const bool moves = !rigid && !settings.flag("time.steady");
  model.wall = read_wall(settings,
                         {geometry.shape.radius, geometry.shape.length, geometry.shape.axisymmetric,
                          geometry.solid ? &*geometry.solid : nullptr},
                         moves && scheme_traits(settings).dissipative_wall, moves);
  model.fluid = read_fluid(settings, model.geometry.shape.axisymmetric,
                           settings.number("wall.reference_pressure"), horizon, !rigid);
  model.fluid.wall_components = model.wall.solid ? 2 : 1;
  if (model.wall.solid && !geometry.shape.axisymmetric &&
      model.stations(21).unaryExpr(model.wall.support).isZero(0))
    settings.warn(
        "wall.model",
        "a channel's solid has no hoop stress, and bends as a plate between its ends. For the "
        "stiffness of a string, set wall.support to young_modulus * thickness / ((1 - "
        "poisson_ratio^2) * radius^2).");
  if (model.fluid.outlet.absorbing) {
    check_absorbing(settings, model.fluid.outlet, rigid);
    model.fluid.outlet.match(model.tube().impedance(model.geometry.end()));
  }
  prepare_signals(settings, model);
  return model;
}

double fluid_tolerance(const Settings& settings, const VesselModel& model) {
  if (!model.moves()) return 1e-8;
  const double tolerance = settings.number("coupling.tolerance");
  const bool amplified = scheme_traits(settings).iterates_velocity();
  // A moving domain iterates in every solve, and its coupling is one that bears their error.
  const double margin = !amplified ? 100 : model.fluid.moving ? 1e3 : 1e5;
  return std::clamp((tolerance > 0 ? tolerance : 1e-6) / margin, 1e-13, 1e-8);
}

void make_mesh(const Settings& settings, PlaneCase& vessel) {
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

void make_wall_mesh(const Settings& settings, PlaneCase& vessel) {
  VesselModel& model = vessel.model;
  vessel.wall_degree =
      settings.is_auto("wall.degree") ? model.fluid.degree : settings.integer("wall.degree");
  vessel.solid = std::exchange(model.geometry.solid, {});
  if (!vessel.solid)
    vessel.wall_cells = settings.is_auto("wall.cells") ? 0 : settings.integer("wall.cells");
  if (!model.wall.solid) return;
  // Every rank has all of the solid, with its factors.
  const auto check_cells = [&](const std::string& key, double cells) {
    const double entries = cells * std::pow(2 * std::pow(vessel.wall_degree + 1, 2), 2);
    if (entries > most_solid_entries)
      settings.refuse(key, fmt::format("the solid would have {:.0f} cells, and the limit at its "
                                       "degree is {:.0f}. Make it coarser.",
                                       cells, std::floor(cells * most_solid_entries / entries)));
  };
  if (vessel.solid) {
    check_cells(solid_file_key(settings), static_cast<double>(vessel.solid->cells.size()));
    return settings.at_key(solid_file_key(settings), [&] { attach(*vessel.solid, vessel.mesh); });
  }
  const double thickest =
      model.stations(101)
          .unaryExpr([&](double x) { return model.wall.thickness(x) / model.radius(x); })
          .maxCoeff();
  const double across = settings.number_or(
      "wall.cells_across", std::clamp(std::ceil(16 * thickest / vessel.wall_degree), 2.0, 100.0));
  const Curve wetted = vessel.wall_curve();
  check_cells("wall.cells", across * wetted.cells());
  vessel.solid = settings.at_key("wall.thickness", [&] {
    return thickened(vessel.mesh, wetted, model.wall.thickness, static_cast<int>(across));
  });
}

/// Where a fluid solve is itself an iteration, each of the sub-iteration's takes many linear solves
/// to a tight tolerance. A solid's operator is dense on its interface, and saves little.
void prefer_one_solve(const Settings& settings, const VesselModel& model) {
  const FluidSettings& fluid = model.fluid;
  const bool iterates = fluid.convects() || fluid.moving || fluid.rheology.thins();
  if (iterates && !model.wall.solid && !says_how_to_iterate(settings))
    settings.prefer("coupling.scheme", "monolithic");
}

/// A survey costs a solve for each node of the wall, and then saves about one a step. An automatic
/// step gives at least 200 of those. Crank-Nicolson's memory is too long to predict. The survey
/// needs all of IQN-ILS's directions, and a limit on a step's solves holds for the first one too.
void prefer_survey(const Settings& settings, const PlaneCase& vessel) {
  const int nodes = vessel.wall_curve().size();
  const Value limit = settings.given("coupling.max_iterations");
  if (nodes <= 200 && vessel.model.fluid.scheme != TimeScheme::crank_nicolson &&
      (limit.empty() || limit.number() > nodes) && vessel.model.moves() &&
      scheme_traits(settings).iterates_velocity() && !scheme_traits(settings).external &&
      is_absent_or(settings, "coupling.relaxation", "iqn-ils") &&
      is_absent_or(settings, "coupling.reuse", "all") &&
      is_absent_or(settings, "coupling.directions", "all"))
    settings.prefer("coupling.predictor", "surveyed");
}

/// Where the coupling's derivative changes from step to step, old secants that nearly repeat newer
/// ones mislead.
void prefer_for_changing_steps(const Settings& settings, const PlaneCase& vessel) {
  const VesselModel& model = vessel.model;
  if (!model.moves() ||
      !(model.fluid.moving || model.wall.solid || model.wall.law != WallLaw::linear))
    return;
  settings.prefer("coupling.relaxation", "iqn-imvj");
  settings.prefer("coupling.predictor", "learnt");
  // IQN-IMVJ filters only within a step, which is linear unless the wall or the geometry spoils
  // that.
  const Document& given = settings.document();
  const bool by_step =
      !settings.has("coupling.relaxation") || given.value("coupling.relaxation").is("iqn-imvj");
  const bool linear =
      model.wall.law == WallLaw::linear && !given.value("coupling.geometry").is("implicit");
  settings.prefer("coupling.filter", by_step && linear ? 1e-6 : 1e-2);
  // Without a bound, IQN-IMVJ keeps a dense matrix over the wall.
  const Curve wall =
      vessel.solid ? vessel.solid->interface(vessel.wall_degree) : vessel.wall_curve();
  if (wall.size() * model.fluid.wall_components > 1500) settings.prefer("coupling.directions", 400);
}

}  // namespace

PlaneCase read_plane_case(const Settings& settings, double fixed_step) {
  PlaneCase vessel;
  begin_plan(settings, vessel);
  const VesselGeometry geometry =
      read_vessel_geometry(settings, settings.text("wall.model") == "solid");
  choose_reference_pressure(settings, vessel, [&](const Settings& trial) -> OutletTheory {
    Signal& lead = (vessel.model = read_model(trial, geometry, vessel.horizon)).fluid.inlet.signal;
    give_a_period(lead);
    return outlet_theory(PeriodicTube(vessel.model.tube()).ends().pressures, 1);
  });
  vessel.model = read_model(settings, geometry, vessel.horizon);
  prefer_one_solve(settings, vessel.model);
  const VesselModel& model = vessel.model;
  if (model.geometry.imported) check_mesh_unit(settings, model, 1e-6);
  tell_of_unused_rows(settings, model.geometry.start, model.geometry.end());
  complete_plan(settings, {}, fixed_step, vessel);
  if (model.fluid.convection != FluidSettings::Convection::none)
    vessel.model.fluid.grad_div =
        settings.number_or("fluid.grad_div", 0.02 * model.fluid.density * vessel.scales.velocity *
                                                 model.radius(model.geometry.start));
  make_mesh(settings, vessel);
  make_wall_mesh(settings, vessel);
  prefer_survey(settings, vessel);
  prefer_for_changing_steps(settings, vessel);
  vessel.probe_positions = probe_positions(settings, model.geometry.start, model.geometry.end());
  choose_solvers(settings, vessel);
  return vessel;
}

}  // namespace intima
