#include "intima/meshes/volumes/volume_geometry.h"

#include <cmath>
#include <numbers>

#include "intima/meshes/formats/format.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/formats/mesh_text.h"
#include "intima/meshes/volumes/mesh_check.h"

namespace intima {
namespace {

bool is_bifurcation(const Settings& settings) {
  return settings.text("geometry.shape") == "bifurcation";
}

double inlet_radius(const Settings& settings) {
  return read_profile(settings, "geometry.radius")(0);
}

VolumeMesh forked_mesh(const Settings& settings, const CellSizes& sizes) {
  if (!read_profile(settings, "geometry.radius").is_constant())
    settings.refuse("geometry.radius", "a bifurcation's trunk has one radius. Give a number.");
  const Bifurcation shape{settings.number("geometry.length"), inlet_radius(settings),
                          settings.number("geometry.branch_length"),
                          settings.number("geometry.branch_radius"),
                          settings.number("geometry.angle") * std::numbers::pi / 180};
  if (shape.branch_radius > 1.5 * shape.radius || shape.branch_radius < 0.3 * shape.radius)
    settings.refuse("geometry.branch_radius",
                    "the built-in junction takes 0.3 to 1.5 times geometry.radius. For another, "
                    "give a mesh as geometry.file.");
  return settings.at_key("geometry.angle", [&] { return bifurcation_mesh(shape, sizes); });
}

}  // namespace

Keys volume_geometry_keys() {
  namespace dim = dimension;
  return {
      Key("geometry.dimension",
          "1 for area and flow along the axis, as in a network; 2 for a plane or axisymmetric "
          "vessel; and 3 for one in space. By default a bifurcation has 3, "
          "and a file its mesh's.")
          .integer()
          .at_least(1)
          .at_most(3)
          .by_default(2),
      Key("geometry.branch_length", "Of each branch of a bifurcation, from the trunk's end.")
          .number(dim::length)
          .above(0),
      Key("geometry.branch_radius", "Of each branch.").number(dim::length).above(0),
      Key("geometry.angle", "Between the branches, in degrees.")
          .number()
          .at_least(15)
          .at_most(170)
          .by_default(60),
      Key("geometry.open_ends",
          "For a surface, a place [x, y, z] in the file's unit on each branch, sac or hole that "
          "is an end although its shape does not say so.")
          .table(3),
      Key("geometry.closed_ends",
          "For a surface, the ends and holes that are wall, by the names that `intima mesh` gives "
          "them. A rounded one keeps its shape.")
          .text()
          .list(0, 1000, true),
      Key("geometry.largest_piece",
          "Whether a surface in several pieces stands for its largest. Otherwise a second piece "
          "with over 1 % of its area is an error.")
          .flag()
          .by_default(false),
      Key("geometry.end_direction",
          "In a 3D file, the direction of the flow through each cap. `axis` is the vessel's own, "
          "however the cap is cut. `normal` is square to the cap, as in SimVascular.")
          .choice({"axis", "normal"})
          .by_default("axis")
          .kept_on_resume(),
      Key("mesh.cell_size",
          "In 3D, the cells' width at the inlet of a built-in shape, or at the largest cap of a "
          "surface. It shrinks with the "
          "radius. `auto` is a fifth of the radius. In 1D, the cells' greatest length.")
          .number(dim::length)
          .above(0)
          .or_auto()
          .kept_on_resume(),
      Key("mesh.stretch",
          "Their length over their width: in a built-in shape away from junctions and clamped "
          "ends, and in a surface's swept tubes. `auto` is 1 if mesh.cell_size is given. Otherwise "
          "it is up to 4 in a built-in shape, as the pulse wave and the shape allow, and 1.4 for a "
          "surface with up to three layers.")
          .number()
          .at_least(0.1)
          .at_most(50)
          .or_auto()
          .kept_on_resume(),
      Key("mesh.layers",
          "The thin layers of cells at the wall, each 0.7 times as thick as the one inside it. "
          "`auto` resolves the oscillating layer; for a surface it is 3, and up to 5 in a wide "
          "vessel.")
          .integer()
          .at_least(0)
          .at_most(15)
          .or_auto()
          .kept_on_resume(),
      Key("mesh.smooth",
          "Whether a surface is smoothed before it is meshed. Left out, a rough one is, and one "
          "that gives a poor mesh otherwise.")
          .flag()
          .kept_on_resume(),
      Key("mesh.extension",
          "For a surface, the straight piece that is added at each end, in that end's diameters.")
          .number()
          .at_least(0)
          .at_most(50)
          .by_default(0),
      Key("inlet.extension", "In place of mesh.extension.")
          .number()
          .at_least(0)
          .at_most(50)
          .per_name(),
      Key("outlet.extension", "In place of mesh.extension.")
          .number()
          .at_least(0)
          .at_most(50)
          .per_name()};
}

bool is_line(const Settings& settings) {
  return settings.has("geometry.dimension") && settings.integer("geometry.dimension") == 1;
}

bool is_volume(const Settings& settings) {
  if (settings.has("geometry.dimension")) return settings.integer("geometry.dimension") == 3;
  if (!settings.has("geometry.file")) return is_bifurcation(settings);
  return !settings.has("geometry.shape") || !is_gmsh_file(settings.path("geometry.file"));
}

VolumeMesh read_volume_mesh(const Settings& settings, VolumeFile read) {
  double scale = mesh_scale(settings);
  if (const std::string unit = stated_unit(opening_of(settings.path("geometry.file")));
      !unit.empty()) {
    const double stated = unit_factor(unit, dimension::length, settings.units());
    if (settings.has("geometry.unit") && stated != scale)
      settings.warn("geometry.unit",
                    "it is unused, since the mesh says that it is in " + unit + ". Remove it.");
    scale = stated;
  }
  settings.at_key("geometry.file", [&] { check_and_mend(read); });
  if (!read.mesh.bulges.empty() && settings.given("fluid.degree").toml() == "2")
    std::erase(read.warnings, VolumeFile::curved_warning);
  for (const std::string& warning : read.warnings) settings.warn("geometry.file", warning);
  read.mesh.points *= scale;
  for (auto& [ends, bulge] : read.mesh.bulges) bulge *= scale;
  return std::move(read.mesh);
}

VolumeMesh shape_mesh(const Settings& settings, const CellSizes& sizes) {
  if (settings.text("geometry.shape") == "channel")
    settings.refuse("geometry.shape",
                    "a channel is plane. Use \"tube\", or geometry.dimension = 2.");
  VolumeFile made;
  made.file = "the built-in mesh";
  made.mesh = is_bifurcation(settings)
                  ? forked_mesh(settings, sizes)
                  : tube_mesh(settings.number("geometry.length"),
                              read_profile(settings, "geometry.radius"), sizes);
  settings.at_key("geometry.shape", [&] { check_and_mend(made); });
  return std::move(made.mesh);
}

double shape_length(const Settings& settings) {
  double length = settings.number("geometry.length");
  if (is_bifurcation(settings))
    length += 2 * settings.number("geometry.branch_length") * inlet_radius(settings) /
              settings.number("geometry.branch_radius");
  return length;
}

CellSizes sketch_sizes(const Settings& settings) {
  const double radius = inlet_radius(settings);
  return {radius / 2, std::max(radius / 2, shape_length(settings) / 100), radius};
}

CellSizes read_cell_sizes(const Settings& settings, const FlowScales& flow) {
  const double radius = inlet_radius(settings);
  CellSizes sizes{settings.number_or("mesh.cell_size", radius / 5), 0, radius};
  const double longest = std::min(flow.wavelength / 40, flow.feature) / sizes.across;
  sizes.along =
      sizes.across * settings.number_or("mesh.stretch", settings.is_auto("mesh.cell_size")
                                                            ? std::clamp(longest, 0.5, 4.0)
                                                            : 1);
  const double width = std::min(sizes.across, radius / 5);
  const double needed = std::ceil(std::log(flow.boundary_layer / 4 / width) / std::log(0.7));
  sizes.layers = static_cast<int>(settings.number_or("mesh.layers", std::clamp(needed, 3.0, 10.0)));
  for (int end = 0; end < 2; ++end)
    if (flow.end_feature[end] > 0)
      sizes.at_ends[end] = std::max(flow.end_feature[end], sizes.across);
  return sizes;
}

int dimension_of(const Settings& settings) {
  if (is_line(settings)) return 1;
  const bool is_open = !settings.has("geometry.dimension") && settings.has("geometry.file");
  return is_volume(settings) || (is_open && has_volume_cells(settings)) ? 3 : 2;
}

}  // namespace intima
