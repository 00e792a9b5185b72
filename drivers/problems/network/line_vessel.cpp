// A vessel case with geometry.dimension = 1.
#include "intima/drivers/problems/network/line_vessel.h"

#include <fmt/format.h>

#include "intima/drivers/problem.h"
#include "intima/meshes/formats/format.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/reduced/network/network_paths.h"

namespace intima {
namespace {

void read_fork(const Settings& settings, bool moves, NetworkCase& plan) {
  const double length = settings.number("geometry.length");
  const double branch = settings.number("geometry.branch_length");
  const double turn = settings.number("geometry.angle") * std::numbers::pi / 360;
  const std::vector<std::string> sections = settings.sections_for("wall", {"trunk", "branches"});
  RingReader reader(settings, moves);
  const Profile radius = read_profile(settings, "geometry.radius");
  const Profile narrow = settings.number("geometry.branch_radius");
  const auto branches =
      rings_along(reader.read({sections[1]}, narrow), narrow, length, std::cos(turn));
  plan.network.nodes = {"inlet", "junction", "left", "right"};
  plan.network.vessels = {
      {"trunk", {0, 1}, length, rings_along(reader.read({sections[0]}, radius), radius)},
      {"left", {1, 2}, branch, branches},
      {"right", {1, 3}, branch, branches}};
  const double x = length + branch * std::cos(turn);
  const double y = branch * std::sin(turn);
  plan.network.positions = {{0, 0, 0}, {length, 0, 0}, {x, y, 0}, {x, -y, 0}};
}

/// At the nearest point of an axis. By x alone, it is in the trunk or the left branch.
NetworkCase::Probe fork_probe(const Settings& settings, int index, double x,
                              const NetworkCase& plan) {
  const std::string key = fmt::format("probe[{}].position", index);
  const std::vector<Eigen::Vector3d>& nodes = plan.network.positions;
  if (settings.has(fmt::format("probe[{}].x", index))) {
    if (x <= nodes[1].x()) return {0, x};
    return {1, plan.network.vessels[1].length * (x - nodes[1].x()) / (nodes[2].x() - nodes[1].x())};
  }
  const Eigen::Vector3d point = to_vector(settings.numbers(key));
  std::pair<double, NetworkCase::Probe> nearest = {INFINITY, {}};
  for (int v = 0; const NetworkVessel& vessel : plan.network.vessels) {
    const Eigen::Vector3d& start = nodes[vessel.nodes[0]];
    const Eigen::Vector3d axis = (nodes[vessel.nodes[1]] - start) / vessel.length;
    const double along = std::clamp(axis.dot(point - start), 0.0, vessel.length);
    const double away = (start + along * axis - point).norm() / vessel.ring(along).radius;
    if (away < nearest.first) nearest = {away, {v, along}};
    ++v;
  }
  if (nearest.first > 1.5)
    settings.refuse(key, "this point is outside the vessel. Give one inside.");
  return nearest.second;
}

void read_lines(const Settings& settings, NetworkCase& plan) {
  begin_network(settings, settings.number("wall.reference_pressure"), plan);
  NetworkModel& network = plan.network;
  const bool meshed = settings.has("geometry.file");
  const bool forks = !meshed && settings.text("geometry.shape") == "bifurcation";
  if (forks) {
    read_fork(settings, !network.steady(), plan);
  } else {
    network.axisymmetric = settings.text("geometry.shape") != "channel";
    network.fluid.no_slip_axis = !network.axisymmetric && settings.text("fluid.axis") == "no-slip";
    const auto [vessel, start] = read_line_vessel(settings, !network.steady());
    network.vessels = {vessel};
    network.positions = {{start, 0, 0}, {start + vessel.length, 0, 0}};
    network.nodes = {"inlet", "outlet"};
  }
  for (NetworkVessel& vessel : network.vessels)
    vessel.profile_order =
        network.fluid.viscosity > 0 ? read_profile_order(settings, "fluid.friction") : 2;
  find_branches(plan.network);
  read_network_ends(settings, {0}, forks ? std::vector{2, 3} : std::vector{1}, plan);
}

}  // namespace

std::function<Ring(double)> rings_along(RingReader::Rings rings, Profile radius, double start,
                                        double slope) {
  return [rings = std::make_shared<const RingReader::Rings>(std::move(rings)),
          radius = std::move(radius), start, slope](double along) {
    const double x = start + slope * along;
    return rings->wall.ring(x, radius(x), rings->reference_pressure);
  };
}

std::pair<NetworkVessel, double> read_line_vessel(const Settings& settings, bool moves) {
  const bool solid = settings.text("wall.model") == "solid";
  const VesselGeometry geometry = read_vessel_geometry(settings, solid);
  const VesselShape& shape = geometry.shape;
  RingReader::Rings rings;
  if (solid) {
    settings.prefer("wall.density", 1.0);
    rings = {read_wall(settings,
                       {shape.radius, shape.length, shape.axisymmetric,
                        geometry.solid ? &*geometry.solid : nullptr},
                       false, moves),
             read_reference_pressure(settings, "wall.reference_pressure")};
    if (rings.wall.law != WallLaw::linear)
      settings.warn("wall.law", "in 1D a solid keeps the stiffness that it has at rest.");
    if (!(rings.wall.hoop(geometry.start, shape.radius(geometry.start)) > 0))
      settings.refuse("wall.model",
                      "a channel's solid only bends, which 1D leaves out. Give wall.support, or "
                      "use \"string\".");
  } else {
    rings = RingReader(settings, moves).read(settings.sections_for("wall", {"wall"}), shape.radius);
  }
  tell_of_unused_rows(settings, geometry.start, geometry.end());
  return {
      {"vessel", {0, 1}, shape.length, rings_along(std::move(rings), shape.radius, geometry.start)},
      geometry.start};
}

NetworkCase read_line_case(const Settings& settings, double fixed_step) {
  if (settings.has("geometry.file") &&
      (!settings.has("geometry.shape") || !is_gmsh_file(settings.path("geometry.file")) ||
       has_volume_cells(settings)))
    settings.refuse(
        "geometry.dimension",
        "a mesh in 3D has no centreline here. Write its vessels as problem = \"network\", "
        "or leave this key out.");
  NetworkCase plan = plan_network(settings, fixed_step, read_lines);
  const bool forks = plan.network.vessels.size() > 1;
  const double start = plan.network.positions[0].x();
  const double overhang = forks ? settings.number("geometry.branch_radius") : 0;
  for (const double x :
       probe_positions(settings, start, plan.network.positions.back().x() + overhang))
    plan.probes.push_back(forks ? fork_probe(settings, static_cast<int>(plan.probes.size()),
                                             std::min(x, plan.network.positions.back().x()), plan)
                                : NetworkCase::Probe{0, x - start});
  return plan;
}

}  // namespace intima
