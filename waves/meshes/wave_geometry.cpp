#include "intima/waves/meshes/wave_geometry.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "intima/meshes/formats/gmsh_names.h"
#include "intima/waves/meshes/wave_boundaries.h"

namespace intima {
namespace {

using Shape = WaveGeometry::Shape;

PartNames wave_parts() {
  return {{"free", "rigid", "pml"}, {"fluid", "solid"}};
}

void read_box(const Settings& settings, WaveGeometry& geometry) {
  WaveBox& box = geometry.box;
  box.dimension = static_cast<int>(settings.numbers("geometry.min").size());
  geometry.exchanged = geometry.shape == Shape::layers && box.dimension == 3;
  box.low = read_position(settings, "geometry.min", geometry);
  box.high = read_position(settings, "geometry.max", geometry);
  if ((box.high - box.low).head(box.dimension).minCoeff() <= 0)
    settings.refuse("geometry.max", "make each coordinate greater than that of geometry.min.");
  if (geometry.shape == Shape::layers) {
    if (box.low.y() >= 0 || box.high.y() <= 0)
      settings.refuse(
          box.low.y() >= 0 ? "geometry.min" : "geometry.max",
          "the interface is where the last coordinate is 0. Make the box reach across it.");
    return;
  }
  const auto radii = settings.numbers("geometry.radii");
  geometry.radii = {radii[0], radii[1]};
  if (radii[1] <= radii[0])
    settings.refuse("geometry.radii", "give the inner radius first, and a greater outer one.");
  const double room = std::min(-box.low.head<2>().maxCoeff(), box.high.head<2>().minCoeff());
  if (1.01 * radii[1] > room)
    settings.refuse("geometry.radii", fmt::format("the ring is centred on x = y = 0, and the box "
                                                  "leaves it a radius of {:g}. Widen the box.",
                                                  room));
}

void read_file(const Settings& settings, WaveGeometry& geometry) {
  GmshFile source = read_gmsh(settings);
  rename_parts(settings, wave_parts(), source);
  geometry.imported = settings.at_key("geometry.file", [&] { return import_media(source); });
  for (const std::string& warning : geometry.imported.warnings)
    settings.warn("geometry.file", warning);
  WaveBox& box = geometry.box;
  box.low.head<2>() = geometry.imported.low;
  box.high.head<2>() = geometry.imported.high;
  if (!settings.has("geometry.extrusion")) return;
  const auto ends = settings.numbers("geometry.extrusion");
  if (ends[1] <= ends[0]) settings.refuse("geometry.extrusion", "give the lower end first.");
  box.dimension = 3;
  box.low.z() = ends[0];
  box.high.z() = ends[1];
}

void read_sides(const Settings& settings, WaveGeometry& geometry) {
  const Value& given = settings.value("geometry.boundary");
  const int count = 2 * geometry.box.dimension;
  if (given.is_list() && std::ssize(given.list()) != count)
    settings.refuse(
        "geometry.boundary",
        fmt::format("give one word, or {}: the low and the high side of each axis.", count));
  geometry.box.sides.fill(WaveBoundary::free);
  for (int side = 0; side < count; ++side) {
    const Value& word = given.item(geometry.exchanged && side > 1 ? side ^ 6 : side);
    if (!word.is("free"))
      geometry.box.sides[side] = word.is("pml") ? WaveBoundary::pml : WaveBoundary::rigid;
  }
  const auto& sides = geometry.box.sides;
  if (sides[0] != WaveBoundary::pml && std::count(sides.begin(), sides.begin() + 4, sides[0]) == 4)
    geometry.unnamed = sides[0];
  if (geometry.shape == Shape::imported) apply_named_sides(settings, geometry);
}

}  // namespace

std::array<double, 2> WaveGeometry::areas() const {
  const Position size = box.high - box.low;
  if (shape == Shape::layers) return {size.x() * box.high.y(), -size.x() * box.low.y()};
  if (shape == Shape::imported) return imported.areas;
  const double solid = std::numbers::pi * (radii[1] * radii[1] - radii[0] * radii[0]);
  return {size.x() * size.y() - solid, solid};
}

bool WaveGeometry::solid_reaches_layer(int axis) const {
  if (shape == Shape::layers || axis == 2)
    return box.absorbs(axis, 0) || (axis != 1 && box.absorbs(axis, 1));
  for (const auto& cell : imported.cells[1])
    for (const Point& corner : {cell.map(0, 0), cell.map(1, 1)})
      for (int side = 0; side < 2; ++side)
        if (box.absorbs(axis, side) &&
            std::abs(corner[axis] - (side == 0 ? box.low : box.high)[axis]) <
                1e-7 * (box.high - box.low).norm())
          return true;
  return false;
}

Keys wave_geometry_keys() {
  const auto lengths = [](const char* name, const char* help, int most) {
    return Key(name, help).number(dimension::length).list(2, most);
  };
  Keys keys = {
      Key("geometry.shape",
          "`layers`: fluid above 0 in the last coordinate, solid below. `ring`: solid between two "
          "radii around x = y = 0, fluid inside and outside; in three dimensions, a tube along z.")
          .choice({"layers", "ring"}),
      lengths("geometry.min", "The low corner of the box. Its coordinates set the dimension.", 3),
      lengths("geometry.max", "The high corner of the box.", 3),
      lengths("geometry.radii",
              "The ring's inner and outer radius. An inner one of 0 makes a disc.", 2)
          .at_least(0),
      Key("geometry.boundary",
          "What lies beyond the box: absorbing layers, a vacuum or a fixed wall. A list names the "
          "low and the high side of each axis in turn.")
          .choice({"pml", "free", "rigid"})
          .list(4, 6, true)
          .by_default("pml")};
  append(keys,
         gmsh_keys("A plane Gmsh mesh with the physical surfaces fluid and solid, in place of the "
                   "shape and the box. Physical curves named free, rigid or pml overrule "
                   "geometry.boundary."));
  append(keys, part_name_keys(wave_parts()));
  append(keys, {lengths("geometry.extrusion",
                        "The ends in z between which the Gmsh mesh is extruded.", 2)});
  return keys;
}

Position read_position(const Settings& settings, const std::string& key,
                       const WaveGeometry& geometry) {
  const Vector given = to_vector(settings.numbers(key));
  if (given.size() != geometry.box.dimension)
    settings.refuse(key, fmt::format("the geometry has {0} dimensions. Give {0} numbers.",
                                     geometry.box.dimension));
  Position position = Position::Zero();
  position.head(given.size()) = given;
  return geometry.exchange(position);
}

WaveGeometry read_wave_geometry(const Settings& settings) {
  WaveGeometry geometry;
  if (settings.has("geometry.file")) {
    geometry.shape = Shape::imported;
    read_file(settings, geometry);
  } else {
    geometry.shape = settings.text("geometry.shape") == "ring" ? Shape::ring : Shape::layers;
    read_box(settings, geometry);
  }
  read_sides(settings, geometry);
  return geometry;
}

}  // namespace intima
