#include "intima/waves/wave_case.h"

#include <fmt/format.h>

#include "intima/core/signals/time_signal.h"
#include "intima/waves/meshes/section_builder.h"
#include "intima/waves/meshes/wave_boundaries.h"
#include "intima/waves/wave_layers.h"

namespace intima {
namespace {

using Shape = WaveGeometry::Shape;

// The shares of the 1 % that automatic choices aim for. The estimates are on the safe side.
constexpr double space_budget = 0.005;
constexpr double dual_budget = 0.012;
const std::array<std::string, 2> medium_names = {"fluid", "solid"};

/// 0 where the key is "auto".
double for_medium(const Settings& settings, const std::string& key, int medium) {
  const Value& own = settings.value(key).item(medium);
  return own.is_number() ? own.number() : 0;
}

/// Between two half-spaces a wave passes a probe once. Anywhere else it may come back.
double travel_time(const Settings& settings, const WaveCase& waves, double slowest) {
  const WaveBox& box = waves.geometry.box;
  const double end = settings.number("time.end");
  if (!std::all_of(box.sides.begin(), box.sides.begin() + 2 * box.dimension,
                   [](auto side) { return side == WaveBoundary::pml; }))
    return end;
  const double crossing = (box.high - box.low).norm() / slowest;
  if (waves.geometry.shape != Shape::layers || waves.probes.empty())
    return std::min(end, 2 * crossing);
  double longest = 0;
  for (const auto& probe : waves.probes) {
    Position path = probe.position - waves.source.centre;
    path.y() = std::abs(probe.position.y()) + std::abs(waves.source.centre.y());
    longest = std::max(longest, path.norm());
  }
  for (const Position& edge : waves.source.edges) longest += edge.norm() / 2;
  return std::min(end, longest / slowest);
}

/// `speed` is that of the slowest wave that the medium's mesh has to carry.
void choose_resolution(const Settings& settings, WaveCase& waves, int medium, double speed) {
  const WaveResolution resolution = waves.resolution();
  double& cell = waves.sizes.cell[medium] = for_medium(settings, "mesh.cell_size", medium);
  int& degree = waves.degrees[medium] =
      waves.dual ? 0 : static_cast<int>(for_medium(settings, "mesh.degree", medium));
  const double given = waves.geometry.shape == Shape::imported
                           ? waves.geometry.imported.longest_edges[medium]
                           : INFINITY;
  if (degree == 0 && !waves.dual) {
    const double size = cell > 0 ? std::min(cell, given) : given;
    degree = 2;
    while (degree < WaveCase::highest_degree &&
           !(std::isfinite(size) && resolution.space_error(size, degree, speed) <= space_budget))
      ++degree;
  }
  // The field is singular at the source, and wrong within a cell of it, or within six nodes.
  double nearest = INFINITY;
  if (waves.source.is_force == (medium == 1))
    for (const auto& probe : waves.probes)
      nearest = std::min(nearest, waves.source.distance(probe.position));
  const double clear_cell = nearest * std::min(std::max(degree, 1) / 6.0, 1.0);
  if (cell == 0) {
    cell = resolution.cell(degree, speed, waves.dual ? dual_budget : space_budget);
    if (clear_cell > cell / (waves.geometry.box.dimension == 3 ? 2 : 4))
      cell = std::min(cell, clear_cell);
  }
  if (std::isfinite(given)) cell = given / cells_to_fill(given, cell);
  if (cell > 1.2 * clear_cell)
    waves.warnings.push_back(
        fmt::format("A probe is only {:.3g} from the source, too near for this mesh: its trace may "
                    "be far off. Move it, or shorten mesh.cell_size.",
                    nearest));
  if (const double error = resolution.space_error(cell, degree, speed);
      error > WaveCase::error_worth_a_warning)
    waves.warnings.push_back(
        fmt::format("The {}'s mesh is coarse for this source: its error may reach {:.0f} %. Leave "
                    "mesh.cell_size at \"auto\".",
                    medium_names[medium], std::min(100 * error, 100.0)));
}

/// 0 for the fluid, which also has the interface, 1 for the solid, and -1 outside both.
std::vector<int> media_at(const WaveCase& waves, const std::vector<Position>& points,
                          int preferred = 0) {
  std::vector<int> media(points.size(), -1);
  for (const int medium : {1 - preferred, preferred}) {
    const auto places = waves.meshes[medium].locate(points);
    for (std::size_t i = 0; i < points.size(); ++i)
      if (places[i] && waves.geometry.box.contains(points[i])) media[i] = medium;
  }
  return media;
}

WaveSource spread_source(const WaveCase& waves) {
  const int medium = waves.source.is_force ? 1 : 0;
  return waves.source.spread(waves.sizes.cell[medium] / std::max(waves.degrees[medium], 1) / 2);
}

void place_source_and_probes(const Settings& settings, WaveCase& waves) {
  const int wanted = waves.source.is_force ? 1 : 0;
  for (const int medium : media_at(waves, spread_source(waves).points, wanted)) {
    if (medium < 0)
      settings.refuse("source.position",
                      "the source reaches outside the geometry. Move it, or widen the box.");
    if (medium != wanted)
      settings.refuse("source.position",
                      wanted == 0 ? "the source reaches into the solid. Move it into the fluid, or "
                                    "make it a force with source.direction."
                                  : "the force reaches into the fluid. Move it into the solid, or "
                                    "remove source.direction.");
  }
  std::vector<Position> points;
  points.reserve(waves.probes.size());
  for (const auto& probe : waves.probes) points.push_back(probe.position);
  const std::vector<int> media = media_at(waves, points);
  for (std::size_t i = 0; i < media.size(); ++i) {
    if (media[i] < 0)
      settings.refuse(fmt::format("probe[{}].position", i),
                      "it is outside the geometry. Move it, or widen the box.");
    waves.probes[i].medium = media[i];
  }
}

}  // namespace

bool WaveCase::is_closed() const {
  return std::count(geometry.box.sides.begin(), geometry.box.sides.end(), WaveBoundary::pml) == 0;
}

std::unique_ptr<WaveParticipant> WaveCase::make_medium(int medium) const {
  const MediumSetup setup{meshes[medium],
                          layers,
                          source.is_force == (medium == 1) ? spread_source(*this) : WaveSource(),
                          degrees[medium],
                          vectorised,
                          medium == 1 && scheme == WaveScheme::local_time_stepping};
  if (medium == 0) return (dual ? make_dual_fluid : make_primal_fluid)(fluid, setup);
  return (dual ? make_dual_solid : make_primal_solid)(solid, setup);
}

WaveCase plan_wave_case(const Settings& settings, const std::vector<std::string>& probe_names) {
  WaveCase waves{read_wave_geometry(settings), read_acoustic_fluid(settings)};
  const WaveGeometry& geometry = waves.geometry;
  waves.solid = read_elastic_solid(settings, geometry.box.dimension);
  if (geometry.exchanged) waves.solid = waves.solid.with_y_and_z_exchanged();
  waves.source = read_source(settings, geometry);
  waves.warnings = waves.source.warnings;
  for (int i = 0; i < settings.count("probe"); ++i)
    waves.probes.push_back(
        {probe_names[i], read_position(settings, fmt::format("probe[{}].position", i), geometry)});
  waves.scheme = read_wave_scheme(settings);
  waves.dual = settings.text("coupling.formulation") == "dual";
  if (waves.dual && (geometry.shape != Shape::layers || geometry.box.dimension == 3))
    settings.refuse("coupling.formulation",
                    "the dual formulation needs a regular grid: layers in two dimensions. Use "
                    "\"primal\" here.");
  waves.vectorised = waves.dual || settings.flag("solver.vectorised");

  // Each mesh also carries the other medium's waves along the interface, though only near it.
  const auto [shear, pressure] = waves.solid.speed_range();
  const double sound = waves.fluid.sound_speed;
  waves.travel = travel_time(settings, waves, std::min(sound, shear));
  choose_resolution(settings, waves, 0, std::min(sound, 1.2 * shear));
  choose_resolution(settings, waves, 1, std::min(0.95 * shear, 1.4 * sound));
  settings.choose("mesh.cell_size", Value::List{waves.sizes.cell[0], waves.sizes.cell[1]});
  if (!waves.dual) settings.choose("mesh.degree", Value::List{waves.degrees[0], waves.degrees[1]});
  choose_layers(settings, waves, pressure);
  return waves;
}

void mesh_wave_case(const Settings& settings, WaveCase& waves) {
  const WaveGeometry& geometry = waves.geometry;
  waves.meshes =
      settings.at_key(geometry.shape == Shape::imported ? "geometry.file" : "geometry.shape",
                      [&] { return wave_meshes(geometry, waves.sizes); });
  tell_of_idle_curves(settings, geometry, waves.meshes);
  place_source_and_probes(settings, waves);
}

double WaveCase::estimated_unknowns() const {
  const WaveBox& box = geometry.box;
  Position size = box.high - box.low;
  const double inside = size.x() * size.y();
  for (int side = 0; side < 2 * box.dimension; ++side)
    if (box.sides[side] == WaveBoundary::pml) size[side / 2] += layers.thickness[side / 2];
  double unknowns = 0;
  for (int medium = 0; medium < 2; ++medium) {
    const double volume = geometry.areas()[medium] * size.head(box.dimension).prod() / inside;
    const int per_node = dual ? 3 + 4 * medium : 1 + (box.dimension - 1) * medium;
    unknowns += per_node * volume *
                std::pow(std::max(degrees[medium], 1) / sizes.cell[medium], box.dimension);
  }
  return unknowns;
}

double WaveCase::accurate_step() const {
  return resolution().step(dual ? dual_budget : time_budget);
}

}  // namespace intima
