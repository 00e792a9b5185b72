#include "intima/meshes/vessels/vessel_geometry.h"

#include "intima/core/text.h"
#include "intima/meshes/formats/gmsh_names.h"
#include "intima/meshes/vessels/gmsh_import.h"
#include "intima/meshes/vessels/lumen.h"
#include "intima/meshes/vessels/solid_import.h"
#include "intima/meshes/volumes/volume_geometry.h"

namespace intima {
namespace {

PartNames vessel_parts() {
  return {vessel_curves, {"fluid"}};
}

/// From the file for the wall alone.
SolidMesh read_wall_file(const Settings& settings, const Placement& placement,
                         const std::array<Arc, 2>& ends) {
  const std::string key = "geometry.wall_file";
  const GmshFile source = read_gmsh(settings, key);
  std::vector<const GmshFile::Cell*> blood;
  for (const GmshFile::Cell& cell : source.cells)
    if (says_blood(cell.name)) blood.push_back(&cell);
  std::vector<std::string> warnings;
  if (!blood.empty())
    warnings.push_back("the surface " + in_quotes(blood[0]->name) +
                       " is unused: this file gives only the wall.");
  auto solid =
      settings.at_key(key, [&] { return import_solid(source, blood, placement, ends, warnings); });
  if (!solid) settings.refuse(key, "it has no cells of a wall. " + list_surfaces(source));
  for (const std::string& warning : warnings) settings.warn(key, warning);
  return std::move(*solid);
}

}  // namespace

Keys vessel_geometry_keys() {
  Keys keys = {
      Key("geometry.shape",
          "A `channel` is the plane strip 0 <= y <= radius, with flow per unit depth. A `tube` is "
          "round, about the x axis. A `bifurcation` is a trunk along x with two branches in the "
          "plane "
          "z = 0. A mesh in 3D needs no shape.")
          .choice({"channel", "tube", "bifurcation"})
          .required_unless("geometry.file", ""),
      Key("geometry.length", "The length of the vessel, or of its trunk.")
          .number(dimension::length)
          .above(0),
      profile_key("geometry.radius", "The radius at rest.", dimension::length).above(0),
      Key("mesh.cells",
          "Cells along and across the vessel. `auto` resolves the pulse wave and the oscillating "
          "layer at the wall.")
          .integer()
          .at_least(1)
          .list(2, 2)
          .or_auto()
          .kept_on_resume(),
      Key("mesh.grading",
          "The thickest layer of cells over the thinnest, which is at the wall (and at a no-slip "
          "axis).")
          .number()
          .at_least(1)
          .at_most(1e5)
          .or_auto()
          .kept_on_resume(),
      Key("mesh.end_refinement",
          "How many times shorter the cells start at both ends, or at the inlet and at the outlet. "
          "They grow by a quarter each. `auto` refines clamped ends, unless mesh.cells is given.")
          .number()
          .at_least(1)
          .at_most(1e4)
          .list(2, 2, true)
          .or_auto()
          .kept_on_resume()};
  Keys file = gmsh_keys(
      "A mesh, in place of length and radius. In 2D: Gmsh's, with the physical curves "
      "inlet, "
      "outlet, wall and axis, along x or y. In 3D: a volume mesh, such as "
      "SimVascular's mesh-complete folder; or a surface to mesh, as a "
      "file or a folder with one for each face.");
  file[0].or_folder();
  append(keys, file);
  keys.push_back(
      Key("geometry.wall_file",
          "A Gmsh mesh of a solid wall alone, which need not match the fluid's. Without it, "
          "the surfaces of geometry.file that hold no blood are the solid, if it has any.")
          .path());
  append(keys, volume_geometry_keys());
  append(keys, part_name_keys(vessel_parts()));
  return keys;
}

std::string solid_file_key(const Settings& settings) {
  return settings.has("geometry.wall_file") ? "geometry.wall_file" : "geometry.file";
}

VesselGeometry read_vessel_geometry(const Settings& settings) {
  return read_vessel_geometry(settings, false);
}

VesselGeometry read_vessel_geometry(const Settings& settings, bool has_solid) {
  VesselGeometry geometry;
  const bool own_file = has_solid && settings.has("geometry.wall_file");
  if (settings.text("geometry.shape") == "bifurcation")
    settings.refuse(
        "geometry.shape",
        "a bifurcation has three dimensions, and no file. Set geometry.dimension = 3, or 1.");
  geometry.shape.axisymmetric = settings.text("geometry.shape") == "tube";
  if (!settings.has("geometry.file")) {
    geometry.shape.length = settings.number("geometry.length");
    geometry.shape.radius = read_profile(settings, "geometry.radius");
    const auto end = [&](double x) { return arc_through({{x, 0}, {x, geometry.shape.radius(x)}}); };
    if (own_file)
      geometry.solid = read_wall_file(settings, [](const Point& point) { return point; },
                                      {end(0), end(geometry.end())});
    return geometry;
  }
  GmshFile source = read_gmsh(settings);
  rename_parts(settings, vessel_parts(), source);
  std::vector<std::string> warnings;
  VesselMesh mesh;
  Placement placement;
  settings.at_key("geometry.file", [&] {
    const Lumen lumen = find_lumen(source, warnings, has_solid && !own_file);
    mesh = import_vessel(source, lumen, geometry.shape.axisymmetric, warnings, placement);
    if (has_solid && !own_file)
      geometry.solid = import_solid(source, lumen.cells, placement, ends_of(mesh), warnings);
  });
  if (own_file) geometry.solid = read_wall_file(settings, placement, ends_of(mesh));
  for (const std::string& warning : warnings) settings.warn("geometry.file", warning);
  std::vector<double> x;
  std::vector<double> y;
  const Curve wall = mesh.curve(Boundary::wall, mesh.arcs.empty() ? 1 : 4);
  for (const Point& point : wall.points()) {
    if (!x.empty() && point.x() <= x.back()) continue;
    x.push_back(point.x());
    y.push_back(point.y());
  }
  geometry.start = x.front();
  geometry.shape.length = x.back() - x.front();
  geometry.shape.radius = Profile([=](double at) { return interpolate(x, y, at); });
  geometry.imported = std::move(mesh);
  return geometry;
}

MeshSize read_mesh_size(const Settings& settings, const MeshSize& automatic) {
  MeshSize size = automatic;
  if (!settings.is_auto("mesh.cells")) {
    const auto cells = settings.numbers("mesh.cells");
    size.along = static_cast<int>(cells[0]);
    size.across = static_cast<int>(cells[1]);
    size.end_refinement = {1, 1};
  }
  if (!settings.is_auto("mesh.end_refinement")) {
    const Value& given = settings.value("mesh.end_refinement");
    for (int end = 0; end < 2; ++end) size.end_refinement[end] = given.item(end).number();
  }
  settings.choose("mesh.end_refinement",
                  Value::List{size.end_refinement[0], size.end_refinement[1]});
  settings.choose("mesh.cells", Value::List{size.along, size.across});
  size.grading = settings.number_or("mesh.grading", automatic.grading);
  return size;
}

}  // namespace intima
