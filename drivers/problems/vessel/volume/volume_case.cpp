#include "intima/drivers/problems/vessel/volume/volume_case.h"

#include <fmt/format.h>

#include <numbers>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/problems/plan/reference_pressure.h"
#include "intima/drivers/problems/vessel/sides/participants.h"
#include "intima/meshes/maps/measured_inflow.h"
#include "intima/meshes/mesher/case_mesh.h"
#include "intima/meshes/surfaces/outline.h"
#include "intima/meshes/volumes/probe_sections.h"
#include "intima/meshes/volumes/volume_geometry.h"
#include "intima/structure/membrane_reader.h"

namespace intima {
namespace {

constexpr double bytes_per_cell = 1200;
constexpr double bytes_per_wall_node = 12000;
constexpr double bytes_per_cell_read = 150;
constexpr double least_cells_per_rank = 200;

void read_wall(const Settings& settings, const VolumeMesh& mesh, const FaceRoles& roles,
               VolumeCase& vessel) {
  const bool moves = !settings.flag("time.steady") && settings.text("wall.model") != "rigid";
  read_membrane(settings, mesh, roles, vessel.boundary.wall, vessel.boundary.caps,
                moves && scheme_traits(settings).dissipative_wall, vessel.membrane);
}

void prefer_for_volumes(const Settings& settings) {
  settings.choose("geometry.dimension", 3);
  settings.prefer("wall.model", "membrane");
  settings.prefer("fluid.degree", 1);
  if (settings.integer("fluid.degree") > 2)
    settings.refuse("fluid.degree", "on tetrahedra the degree is 1 or 2. Give one of those.");
  settings.prefer("coupling.directions", 60);
  const bool learns = is_absent_or(settings, "coupling.scheme", "dirichlet-neumann") &&
                      is_absent_or(settings, "coupling.relaxation", "iqn-ils");
  settings.prefer("coupling.predictor", learns ? "learnt" : "fitted");
  if (!says_how_to_iterate(settings)) settings.prefer("coupling.scheme", "monolithic");
}

void refuse_what_is_plane(const Settings& settings, const VolumeCase& vessel) {
  const auto refuse = [&](const char* key, const char* reason) { settings.refuse(key, reason); };
  if (vessel.flow.fluid.scheme == TimeScheme::crank_nicolson)
    refuse("time.scheme",
           "in 3D, Crank-Nicolson leaves the stabilised pressure undamped. Use \"bdf2\", which is "
           "of the same order.");
  if (vessel.flow.fluid.degree == 1 && settings.text("solver.method") == "direct")
    refuse("solver.method",
           "in 3D, factors would take far more memory and time than iterations do. Leave it out.");
  if (!vessel.model.moves()) return;
  if (scheme_traits(settings).projection)
    refuse("coupling.scheme",
           "in 3D, the stabilisation ties the pressure to viscosity and convection, so they cannot "
           "be split. Use \"dirichlet-neumann\".");
  if (!vessel.flow.fluid.moving && settings.text("coupling.transpiration") != "zeroth-order")
    refuse("coupling.transpiration",
           "in 3D, linear elements have no gradient at the wall that is accurate enough for first "
           "order. Leave it out, for a moving domain, or use \"zeroth-order\".");
  const bool robin = scheme_traits(settings).robin;
  if (robin && vessel.flow.fluid.pressure_load)
    refuse("coupling.load",
           "in 3D, this scheme's Robin condition balances the whole traction. Use \"traction\", or "
           "coupling.scheme = \"dirichlet-neumann\".");
  if (!robin && !vessel.has_port())
    refuse("coupling.scheme",
           "no end has a pressure, so the fluid cannot take a given motion of the wall. Use "
           "\"monolithic\" or \"robin-neumann\".");
}

/// Takes the boundary from the mesh.
FaceRoles lay_out(const Settings& settings, VolumeMesh& mesh, VolumeCase& vessel) {
  FaceRoles roles = assign_faces(settings, mesh);
  number_downstream(roles, mesh);
  vessel.boundary.caps.clear();
  for (const auto* ends : {&roles.inlets, &roles.outlets})
    for (const FaceRoles::Face& end : *ends)
      vessel.boundary.caps.emplace_back(mesh.points, mesh.faces[end.index].triangles);
  vessel.wall_names.clear();
  for (const FaceRoles::Face& wall : roles.walls) vessel.wall_names.push_back(wall.name);
  vessel.boundary.wall = surface_of(mesh, roles.walls);
  vessel.membrane = begin_membrane(settings, vessel.boundary.wall, vessel.boundary.caps);
  if (settings.has("geometry.file") && settings.text("geometry.end_direction") == "axis") {
    const SlicedWall wall(vessel.boundary.wall.points, vessel.boundary.wall.triangles);
    for (const Surface& cap : vessel.boundary.caps)
      vessel.boundary.axes.push_back(wall.axis_behind({cap.centre(), cap.normal()}, cap.area()));
  }
  return roles;
}

void read_ends(const Settings& settings, const FaceRoles& roles, VolumeCase& vessel) {
  const double horizon = vessel.horizon;
  VolumeBoundary& boundary = vessel.boundary;
  boundary.inlets =
      read_inlets(settings, FaceRoles::tables_of(roles.inlets), true, horizon, true,
                  [&](InletSettings& inlet, std::size_t cap) {
                    return read_measured_inflow(settings, boundary.caps[cap], horizon, inlet);
                  });
  boundary.outlets = read_outlets(settings, FaceRoles::tables_of(roles.outlets), true,
                                  vessel.flow.fluid.reference_pressure, horizon);
  for (std::size_t i = 0; i < roles.inlets.size(); ++i)
    boundary.inlets[i].name = roles.inlets[i].name;
  for (std::size_t i = 0; i < roles.outlets.size(); ++i)
    boundary.outlets[i].name = roles.outlets[i].name;
  vessel.name_ends(boundary.inlets, boundary.outlets);
}

void check_split(const Settings& settings, const std::vector<OutletSettings>& outlets) {
  std::vector<std::string> names;
  const OutletSettings* first = nullptr;
  for (const OutletSettings& outlet : outlets) {
    if (outlet.target || outlet.response(0).impedance != 0.0) continue;
    if (first == nullptr) first = &outlet;
    if (outlet.signal.sample(1, 16) == first->signal.sample(1, 16)) names.push_back(outlet.name);
  }
  if (names.size() > 1)
    settings.warn(
        first->section + ".type",
        fmt::format("the outlets {} have equal pressures, so the flow's split is set by where they "
                    "were cut, and a branch's share may be off several times over. For the split "
                    "in the body, make each a \"resistance\" or a \"windkessel\".",
                    join_some(names)));
}

void match_absorbing_outlets(const Settings& settings, VolumeCase& vessel) {
  for (std::size_t cap = vessel.boundary.inlets.size(); auto& outlet : vessel.boundary.outlets) {
    const double area = vessel.boundary.section_area(cap);
    const CrossSection section = section_of_cap(vessel.boundary.caps[cap++], false);
    if (!outlet.absorbing) continue;
    check_absorbing(settings, outlet, vessel.membrane.materials.empty());
    outlet.match(vessel.flow.fluid.density * vessel.wave_speed(section) / area);
  }
}

/// A straight tube with an inlet's radius, and the vessel's length and speed of waves.
VesselModel tube_for(const Settings& settings, const VolumeCase& vessel, std::size_t inlet) {
  const Points& points = vessel.boundary.wall.points;
  VesselModel tube;
  tube.geometry.shape = {(points.rowwise().maxCoeff() - points.rowwise().minCoeff()).norm(),
                         std::sqrt(vessel.boundary.section_area(inlet) / std::numbers::pi), true};
  if (!settings.has("geometry.file") && settings.text("geometry.shape") == "tube")
    tube.geometry = read_vessel_geometry(settings);
  tube.fluid = vessel.flow.fluid;
  tube.fluid.degree = 2;
  tube.fluid.outlet.signal = Signal::constant(tube.fluid.reference_pressure);
  tube.wall = equivalent_string(vessel.membrane, vessel.boundary.wall, tube.geometry.shape.radius);
  return tube;
}

/// Gives the plan the tube of the inlet that leads, and returns those of the other ends.
std::vector<VesselModel> make_tubes(const Settings& settings, VolumeCase& vessel) {
  VolumeBoundary& boundary = vessel.boundary;
  std::vector<VesselModel> tubes = make_inlet_tubes(
      settings, [&](std::size_t inlet) { return tube_for(settings, vessel, inlet); },
      boundary.inlets, vessel);
  for (OutletSettings& outlet : boundary.outlets) {
    VesselModel& tube = tubes.emplace_back(vessel.model);
    tube.fluid.outlet = outlet;
    prepare_signals(settings, tube);
    outlet = tube.fluid.outlet;
  }
  if (!boundary.outlets.empty()) vessel.model = tubes[boundary.inlets.size()];
  return tubes;
}

/// All that depends on wall.reference_pressure. Returns the tubes of the other ends.
std::vector<VesselModel> read_physics(const Settings& settings, const VolumeMesh& mesh,
                                      const FaceRoles& roles, VolumeCase& vessel) {
  vessel.flow.fluid = read_fluid_alone(settings, settings.number("wall.reference_pressure"),
                                       settings.text("wall.model") != "rigid");
  vessel.flow.fluid.degree = settings.integer("fluid.degree");
  read_wall(settings, mesh, roles, vessel);
  read_ends(settings, roles, vessel);
  match_absorbing_outlets(settings, vessel);
  return make_tubes(settings, vessel);
}

void choose_numerics(const Settings& settings, VolumeCase& vessel) {
  const VesselModel& tube = vessel.model;
  double tolerance = tube.steady() ? 1e-7 : 1e-6;
  if (tube.moves() && settings.has("coupling.tolerance"))
    tolerance = std::clamp(settings.number("coupling.tolerance"), 1e-12, tolerance);
  // The added mass amplifies the fluid's error, which the next step's prediction then misses.
  if (tube.moves() && scheme_traits(settings).iterates_velocity()) {
    // Newton-Krylov's probes move the fluid far away, and it must come back.
    const bool probes = !scheme_traits(settings).external &&
                        settings.text("coupling.relaxation") == "newton-krylov";
    tolerance = std::max(tolerance / (probes ? 1000 : 10), 1e-13);
  }
  // Where the coupling's derivative changes, old secants that nearly repeat newer ones mislead.
  if (vessel.flow.fluid.moving || vessel.membrane.law != WallLaw::linear)
    settings.prefer("coupling.filter",
                    settings.given("coupling.relaxation").is("iqn-imvj") ? 1e-6 : 1e-2);
  vessel.flow.fluid.solver = {SolverSettings::Method::krylov,
                              settings.number_or("solver.tolerance", tolerance)};
  if (vessel.flow.fluid.degree == 2) {
    if (tube.fluid.convects())
      vessel.flow.fluid.grad_div = settings.number_or(
          "fluid.grad_div", 0.02 * tube.fluid.density * tube.radius(0) * vessel.scales.velocity);
  } else if (!tube.steady())
    vessel.flow.stabilisation_time =
        settings.number_or("fluid.stabilisation_time", 1 / vessel.scales.omega);
  else if (tube.fluid.convection != FluidSettings::Convection::none)
    vessel.flow.pseudo_rate = vessel.scales.velocity / tube.radius(0);
}

double check_memory(const Settings& settings, double cells, double wall_nodes) {
  const std::string key =
      settings.used().contains("mesh.cell_size") ? "mesh.cell_size" : "geometry.file";
  if (cells < least_cells_per_rank * ranks::size() && ranks::size() > 1)
    settings.refuse(key, fmt::format("{:g} cells are too few for {} ranks. Give each {:g} or more.",
                                     cells, ranks::size(), least_cells_per_rank));
  const double unknowns = 0.75 * cells;
  const double wall = bytes_per_wall_node * wall_nodes;
  const double own = (bytes_per_cell * cells + wall) / unknowns;
  const RankCosts again{(bytes_per_cell_read * cells + wall) / unknowns, 6e7};
  check_size(settings, key, unknowns, own, again);
  return memory_needed(unknowns, own, again);
}

}  // namespace

VolumeCase::VolumeCase(const Settings& settings, double fixed_step,
                       const std::filesystem::path& resumed, const std::string& stem) {
  prefer_for_volumes(settings);
  begin_plan(settings, *this);
  const bool built_in = !settings.has("geometry.file");
  const std::filesystem::path stored = resumed.empty() ? resumed : resumed / (stem + "mesh.vtu");
  VolumeMesh mesh = built_in
                        ? shape_mesh(settings, sketch_sizes(settings))
                        : mesh_from_file(settings, stored, spare_memory(), bytes_per_cell, kept);
  const FaceRoles roles = lay_out(settings, mesh, *this);
  choose_reference_pressure(settings, *this, [&](const Settings& trial) {
    read_physics(trial, mesh, roles, *this);
    give_a_period(model.fluid.inlet.signal);
    const PeriodicStar theory(star(estimated_compliance(membrane, boundary.wall)),
                              model.fluid.inlet.signal);
    return outlet_theory(theory.ends.pressures, std::ssize(boundary.outlets));
  });
  complete_plan(settings, read_physics(settings, mesh, roles, *this), fixed_step, *this);
  check_split(settings, boundary.outlets);
  refuse_what_is_plane(settings, *this);
  if (periodic_tolerance > 0 && flow.fluid.convection != FluidSettings::Convection::none)
    scatter = settings.number("time.scatter");
  if (!model.moves() && !has_port())
    settings.refuse("inlet.type",
                    "the wall stands still and no end has a pressure, so the fluid has no way "
                    "out. Make a cap an outlet.");
  choose_numerics(settings, *this);
  if (built_in) {
    const CellSizes sizes = read_cell_sizes(settings, flow_scales(model, scales));
    check_memory(settings, sizes.cells(shape_length(settings)), 0);
    mesh = shape_mesh(settings, sizes);
    read_wall(settings, mesh, lay_out(settings, mesh, *this), *this);
    match_absorbing_outlets(settings, *this);
    make_tubes(settings, *this);
  } else {
    check_mesh_unit(settings, model, 1e-4);
  }
  cells = mesh.cells.size();
  bytes = check_memory(settings, static_cast<double>(cells),
                       model.wall.rigid ? 0 : static_cast<double>(boundary.wall.size()));
  cuts = find_sections(settings, mesh, boundary.wall, boundary.caps, boundary.inlets.size());
  choose_solvers(settings, *this);
  if (has_fluid() && flow.fluid.degree == 2)
    quadratic_mesh = std::move(mesh);
  else if (has_fluid())
    part = distribute(mesh);
}

const std::string& VolumeCase::cap_name(std::size_t cap) const {
  return end_names[cap];
}

bool VolumeCase::has_port() const {
  return !boundary.outlets.empty() ||
         std::any_of(boundary.inlets.begin(), boundary.inlets.end(),
                     [](const auto& inlet) { return inlet.type == InletSettings::Type::pressure; });
}

Star VolumeCase::star(double compliance) const {
  Star star{blood_of(flow.fluid), boundary.inlets, boundary.outlets, {}, {}, compliance};
  for (const Surface& cap : boundary.caps) {
    star.areas.push_back(cap.area());
    star.lengths.push_back((cap.centre() - boundary.wall.centre()).norm() + 1e-3 * cap.radius());
  }
  return star;
}

}  // namespace intima
