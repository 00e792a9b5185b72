#include "intima/drivers/problems/vessel/volume/volume_case.h"

#include <fmt/format.h>

#include <numbers>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/problems/vessel/sides/own_solvers.h"
#include "intima/drivers/problems/vessel/volume/volume_probes.h"
#include "intima/drivers/problems/vessel/volume/volume_wall.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/formats/surfaces/surface_file.h"
#include "intima/meshes/volumes/mesh_check.h"
#include "intima/meshes/volumes/volume_geometry.h"

namespace intima {
namespace {

constexpr double bytes_per_cell = 1200;
constexpr double bytes_per_wall_node = 12000;
constexpr double bytes_per_cell_read = 150;
constexpr double least_cells_per_rank = 200;

void prefer_for_volumes(const Settings& settings) {
  settings.choose("geometry.dimension", 3);
  settings.prefer("wall.model", "membrane");
  settings.prefer("coupling.directions", 60);
  const bool learns = is_absent_or(settings, "coupling.scheme", "dirichlet-neumann") &&
                      is_absent_or(settings, "coupling.relaxation", "iqn-ils");
  settings.prefer("coupling.predictor", learns ? "learnt" : "fitted");
  // A case that says how to iterate means to.
  const auto& given = settings.document().entries();
  if (!has_own_solver(settings.document()) &&
      std::none_of(given.begin(), given.end(), [](const auto& entry) {
        return entry.first.starts_with("coupling.") && entry.first != "coupling.transpiration";
      }))
    settings.prefer("coupling.scheme", "monolithic");
}

void refuse_what_is_plane(const Settings& settings, const VolumeCase& vessel) {
  const auto refuse = [&](const char* key, const char* reason) { settings.refuse(key, reason); };
  if (vessel.flow.fluid.scheme == TimeScheme::crank_nicolson)
    refuse("time.scheme",
           "in 3D, Crank-Nicolson leaves the stabilised pressure undamped. Use \"bdf2\", which is "
           "of the same order.");
  if (settings.text("solver.method") == "direct")
    refuse("solver.method",
           "in 3D, factors would take far more memory and time than iterations do. Leave it out.");
  if (vessel.model.wall.rigid) return;
  if (settings.text("fluid.domain") == "moving")
    refuse(
        "fluid.domain",
        "only a plane or axisymmetric domain can move. Use \"fixed\", or geometry.dimension = 2.");
  if (settings.text("wall.law") != "linear")
    refuse("wall.law", "a membrane is linear. Use \"linear\", or geometry.dimension = 2.");
  if (!vessel.model.moves()) return;
  if (settings.text("coupling.scheme") == "projection")
    refuse("coupling.scheme",
           "in 3D, the stabilisation ties the pressure to viscosity and convection, so they cannot "
           "be split. Use \"dirichlet-neumann\".");
  if (settings.text("coupling.transpiration") != "zeroth-order")
    refuse("coupling.transpiration",
           "in 3D, linear elements have no gradient at the wall that is accurate enough for first "
           "order. Use \"zeroth-order\".");
  const std::string& scheme = settings.text("coupling.scheme");
  const bool robin = !scheme.ends_with("dirichlet-neumann") && scheme != "precice";
  if (robin && vessel.flow.fluid.pressure_load)
    refuse("coupling.load",
           "in 3D, this scheme's Robin condition balances the whole traction. Use \"traction\", or "
           "coupling.scheme = \"dirichlet-neumann\".");
  if (!robin && !vessel.has_port())
    refuse("coupling.scheme",
           "no end has a pressure, so the fluid cannot take a given motion of the wall. Use "
           "\"monolithic\" or \"robin-neumann\".");
}

/// Numbers the points downstream from the inlets, which the smoother follows, and takes the
/// boundary from the mesh.
FaceRoles lay_out(const Settings& settings, VolumeMesh& mesh, VolumeCase& vessel) {
  FaceRoles roles = assign_faces(settings, mesh);
  std::vector<int> seeds;
  for (const FaceRoles::Face& inlet : roles.inlets)
    for (const int node : Surface(mesh.points, mesh.faces[inlet.index].triangles).nodes)
      seeds.push_back(node);
  renumber(mesh, breadth_first(Graph::joining(mesh.points.cols(), mesh.cells), seeds));
  // Cells in the same order find their nodes' values in the cache.
  std::stable_sort(mesh.cells.begin(), mesh.cells.end(), [](const auto& a, const auto& b) {
    return std::min({a[0], a[1], a[2], a[3]}) < std::min({b[0], b[1], b[2], b[3]});
  });
  vessel.boundary.caps.clear();
  for (const auto* ends : {&roles.inlets, &roles.outlets})
    for (const FaceRoles::Face& end : *ends)
      vessel.boundary.caps.emplace_back(mesh.points, mesh.faces[end.index].triangles);
  vessel.wall_names.clear();
  for (const FaceRoles::Face& wall : roles.walls) vessel.wall_names.push_back(wall.name);
  read_volume_wall(settings, mesh, roles, vessel);
  return roles;
}

void read_ends(const Settings& settings, const FaceRoles& roles, double horizon,
               VolumeCase& vessel) {
  VolumeBoundary& boundary = vessel.boundary;
  boundary.inlets = read_inlets(settings, FaceRoles::tables_of(roles.inlets), true, horizon);
  boundary.outlets = read_outlets(settings, FaceRoles::tables_of(roles.outlets), true,
                                  vessel.flow.fluid.reference_pressure, horizon);
  for (std::size_t i = 0; i < roles.inlets.size(); ++i)
    boundary.inlets[i].name = roles.inlets[i].name;
  for (std::size_t i = 0; i < roles.outlets.size(); ++i)
    boundary.outlets[i].name = roles.outlets[i].name;
  vessel.name_ends(boundary.inlets, boundary.outlets);
}

void match_absorbing_outlets(const Settings& settings, VolumeCase& vessel) {
  for (std::size_t cap = vessel.boundary.inlets.size(); auto& outlet : vessel.boundary.outlets) {
    const CrossSection section = section_of_cap(vessel.boundary.caps[cap++], false);
    if (!outlet.absorbing) continue;
    check_absorbing(settings, outlet, vessel.membrane.materials.empty());
    outlet.match(vessel.flow.fluid.density * vessel.wave_speed(section) / section.area);
  }
}

/// A straight tube with an inlet's radius, and the vessel's length and speed of waves.
VesselModel tube_for(const Settings& settings, const VolumeCase& vessel, std::size_t inlet) {
  const Points& points = vessel.boundary.wall.points;
  VesselModel tube;
  tube.geometry.shape = {(points.rowwise().maxCoeff() - points.rowwise().minCoeff()).norm(),
                         vessel.boundary.caps[inlet].radius(), true};
  if (!settings.has("geometry.file") && settings.text("geometry.shape") == "tube")
    tube.geometry = read_vessel_geometry(settings);
  tube.fluid = vessel.flow.fluid;
  tube.fluid.outlet.signal = Signal::constant(tube.fluid.reference_pressure);
  tube.wall = equivalent_string(vessel, tube.geometry.shape.radius);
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

void choose_numerics(const Settings& settings, VolumeCase& vessel) {
  const VesselModel& tube = vessel.model;
  double tolerance = tube.steady() ? 1e-7 : 1e-6;
  if (tube.moves() && settings.has("coupling.tolerance"))
    tolerance = std::clamp(settings.number("coupling.tolerance"), 1e-12, tolerance);
  // The added mass amplifies the fluid's error, which the next step's prediction then misses.
  if (tube.moves() && settings.text("coupling.scheme") == "precice")
    tolerance = std::max(tolerance / 10, 1e-13);
  if (tube.moves() && settings.text("coupling.scheme") == "dirichlet-neumann") {
    // Newton-Krylov's probes move the fluid far away, and it must come back.
    const bool probes = settings.text("coupling.relaxation") == "newton-krylov";
    tolerance = std::max(tolerance / (probes ? 1000 : 10), 1e-13);
  }
  vessel.flow.fluid.solver = {SolverSettings::Method::krylov,
                              settings.number_or("solver.tolerance", tolerance)};
  if (!tube.steady())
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

VolumeMesh mesh_from_file(const Settings& settings, const std::filesystem::path& stored,
                          KeptMesh& kept) {
  const std::filesystem::path file = settings.path("geometry.file");
  if (!is_surface(file)) {
    // An earlier run's mesh is written again, since this run may be about to clear that folder.
    if (file.filename() == "mesh.vtu" &&
        std::filesystem::exists(file.parent_path() / ".intima-results"))
      kept.bytes = read_bytes(file, largest_volume_file);
    return read_volume_mesh(settings);
  }
  const double scale = mesh_scale(settings);
  VesselSurface surface = read_vessel_surface(settings);
  kept = mesh_of_surface(settings, extend_ends(settings, true, surface), scale, stored);
  VolumeMesh mesh = kept.read(settings, surface);
  mesh.points *= scale;
  return mesh;
}

}  // namespace

VolumeCase::VolumeCase(const Settings& settings, double fixed_step,
                       const std::filesystem::path& resumed, const std::string& stem) {
  prefer_for_volumes(settings);
  const double horizon = begin_plan(settings, *this);
  const bool built_in = !settings.has("geometry.file");
  const std::filesystem::path stored = resumed.empty() ? resumed : resumed / (stem + "mesh.vtu");
  VolumeMesh mesh = built_in ? shape_mesh(settings, sketch_sizes(settings))
                             : mesh_from_file(settings, stored, kept);
  flow.fluid = read_fluid_alone(settings, settings.number("wall.reference_pressure"),
                                settings.text("wall.model") != "rigid");
  read_ends(settings, lay_out(settings, mesh, *this), horizon, *this);
  match_absorbing_outlets(settings, *this);
  complete_plan(settings, make_tubes(settings, *this), fixed_step, *this);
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
    lay_out(settings, mesh, *this);
    match_absorbing_outlets(settings, *this);
    make_tubes(settings, *this);
  } else {
    check_mesh_unit(settings, model, 1e-4);
  }
  cells = mesh.cells.size();
  bytes = check_memory(settings, static_cast<double>(cells),
                       model.wall.rigid ? 0 : static_cast<double>(boundary.wall.size()));
  sections = find_sections(settings, mesh, boundary);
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

double VolumeCase::wave_speed(const CrossSection& section) const {
  if (membrane.materials.empty()) return INFINITY;
  const double radius = std::sqrt(section.area / std::numbers::pi);
  double sum = 0;
  double weights = 0;
  for (std::size_t t = 0; t < membrane.materials.size(); ++t) {
    for (const int corner : boundary.wall.triangles[t]) {
      const auto found = section.round_rim.find(boundary.wall.nodes[corner]);
      if (found == section.round_rim.end()) continue;
      sum += found->second * membrane.materials[t].hoop(radius);
      weights += found->second;
    }
  }
  return std::sqrt(sum / weights * radius / (2 * flow.fluid.density));
}

}  // namespace intima
