#include "intima/meshes/vessel_geometry.h"

#include "intima/core/text.h"
#include "intima/meshes/gmsh_import.h"

namespace intima {

Keys vessel_geometry_keys() {
  return {Key("geometry.shape",
              "A `channel` is the plane strip 0 <= y <= radius, with flow per unit "
              "depth. A `tube` is axisymmetric about y = 0.")
              .choice({"channel", "tube"})
              .required(),
          Key("geometry.length", "The length of the vessel.").number(dimension::length).above(0),
          profile_key("geometry.radius", "The radius at rest.", dimension::length).above(0),
          Key("geometry.file",
              "A Gmsh mesh with the physical curves inlet, outlet, wall and axis, in "
              "place of length, radius and [mesh].")
              .path(),
          Key("geometry.unit", "The unit of the Gmsh mesh, such as \"mm\". By default the case's.")
              .text(),
          Key("mesh.cells",
              "Cells along and across the vessel. `auto` resolves the pulse wave and the "
              "oscillating layer at the wall.")
              .integer()
              .at_least(1)
              .list(2, 2)
              .or_auto(),
          Key("mesh.grading",
              "The thickest layer of cells over the thinnest, which is at the wall "
              "(and at a no-slip axis).")
              .number()
              .at_least(1)
              .at_most(1e5)
              .or_auto()};
}

VesselGeometry read_vessel_geometry(const Settings& settings) {
  VesselGeometry geometry;
  geometry.shape.axisymmetric = settings.text("geometry.shape") == "tube";
  if (!settings.has("geometry.file")) {
    geometry.shape.length = settings.number("geometry.length");
    geometry.shape.radius = read_profile(settings, "geometry.radius");
    return geometry;
  }
  double scale = 1;
  if (settings.has("geometry.unit"))
    scale = settings.at_key("geometry.unit", [&] {
      return unit_factor(settings.text("geometry.unit"), dimension::length, settings.units());
    });
  VesselMesh mesh = settings.at_key("geometry.file", [&] {
    constexpr std::uintmax_t largest_mesh = 1000000000;
    const auto file = settings.path("geometry.file");
    return import_vessel(parse_gmsh(read_text(file, largest_mesh), file.string()),
                         geometry.shape.axisymmetric, scale);
  });
  std::vector<double> x;
  std::vector<double> y;
  for (const int vertex : mesh.boundary(Boundary::wall)) {
    if (!x.empty() && mesh.vertices[vertex].x() <= x.back()) continue;
    x.push_back(mesh.vertices[vertex].x());
    y.push_back(mesh.vertices[vertex].y());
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
  }
  settings.choose("mesh.cells", Value::List{size.along, size.across});
  size.grading = settings.number_or("mesh.grading", automatic.grading);
  return size;
}

}  // namespace intima
