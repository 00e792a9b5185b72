#include "intima/drivers/problems/vessel/volume/volume_wall.h"

#include <fmt/format.h>

#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/volumes/point_search.h"
#include "intima/structure/membrane_settings.h"

namespace intima {
namespace {

std::map<std::string, Vector> fields_on_wall(const Settings& settings, const VolumeMesh& mesh,
                                             const Surface& wall, const Vector& radii) {
  std::map<std::string, Vector> fields;
  if (settings.has("wall.fields_file")) {
    double furthest = 0;
    fields = settings.at_key("wall.fields_file", [&] {
      return read_fields_near(settings.path("wall.fields_file"), mesh_scale(settings), wall.points,
                              furthest);
    });
    if (furthest > radii.mean())
      settings.warn(
          "wall.fields_file",
          fmt::format("part of the wall is {:.3g} away from its nearest point. Check that "
                      "it belongs to this mesh, and has the same unit.",
                      furthest));
  }
  for (const auto& [name, values] : mesh.fields) fields.try_emplace(name, values(wall.nodes));
  return fields;
}

}  // namespace

void lay_volume_wall(const Settings& settings, const VolumeMesh& mesh, const FaceRoles& roles,
                     VolumeCase& vessel) {
  if (const std::string& model = settings.text("wall.model"); model == "string" || model == "solid")
    settings.refuse("wall.model",
                    "a " + model +
                        " is the wall of a vessel in 2D. Leave wall.model out, to get the thin "
                        "wall of either dimension.");
  std::vector<Triangle> triangles;
  for (const FaceRoles::Face& wall : roles.walls) {
    const auto& face = mesh.faces[wall.index].triangles;
    triangles.insert(triangles.end(), face.begin(), face.end());
  }
  const Surface& wall = vessel.boundary.wall = Surface(mesh.points, std::move(triangles));
  vessel.membrane.radii = settings.text("wall.model") == "rigid"
                              ? Vector::Constant(wall.size(), vessel.boundary.caps[0].radius())
                              : local_radii(wall, vessel.boundary.caps);
}

void read_membrane(const Settings& settings, const VolumeMesh& mesh, const FaceRoles& roles,
                   VolumeCase& vessel) {
  std::vector<WallRegion> regions;
  for (const std::string& section :
       settings.sections_for("wall", FaceRoles::tables_of(roles.walls)))
    regions.push_back({section, regions.empty() ? 0 : regions.back().first + regions.back().count,
                       mesh.faces[roles.walls[regions.size()].index].triangles.size()});
  if (settings.text("wall.model") == "rigid") return;
  const Surface& wall = vessel.boundary.wall;
  MembraneSettings& membrane = vessel.membrane;
  const bool moves = !settings.flag("time.steady");
  membrane.law = read_wall_law(settings, "wall.law", false);
  membrane.fluid_density = vessel.flow.fluid.density;
  membrane.materials =
      read_materials(settings, wall, regions, membrane.radii,
                     fields_on_wall(settings, mesh, wall, membrane.radii), membrane.law, moves);
  membrane.ends.clear();
  for (const Surface& cap : vessel.boundary.caps) {
    const Value& end =
        settings.value("wall.ends").item(membrane.ends.size() < roles.inlets.size() ? 0 : 1);
    if (end.is("absorbing"))
      settings.refuse("wall.ends",
                      "a membrane carries several kinds of wave, and no one condition absorbs "
                      "them. Use \"free\", with outlet.type = \"absorbing\" for the pulse.");
    membrane.ends.push_back({&cap, end.is("clamped")});
  }
  if (moves)
    membrane.newmark = read_newmark(
        settings, "wall", settings.text("coupling.scheme") == "explicit-robin-neumann" ? 1 : 0.5);
}

WallSettings equivalent_string(const VolumeCase& vessel, const Profile& radius) {
  const MembraneSettings& membrane = vessel.membrane;
  const Surface& surface = vessel.boundary.wall;
  WallSettings wall;
  wall.rigid = membrane.materials.empty();
  if (wall.rigid) return wall;
  // Means along the vessel, of which a triangle stands for its area over the perimeter.
  Eigen::Vector4d sums = Eigen::Vector4d::Zero();
  for (std::size_t t = 0; t < surface.triangles.size(); ++t) {
    const MembraneSettings::Material& material = membrane.materials[t];
    const double r = membrane.radii(surface.triangles[t]).mean();
    sums += surface.area_vector(surface.triangles[t]).norm() / r *
            Eigen::Vector4d(1, 1 / std::sqrt(material.hoop(r) * r), material.mass,
                            material.stiffness / (2 * (1 + material.poisson_ratio)));
  }
  sums /= sums[0];
  wall.poisson_ratio = 0.0;
  wall.young_modulus =
      Profile([radius, slowness = sums[1]](double x) { return radius(x) / (slowness * slowness); });
  wall.density = sums[2];
  wall.tension = sums[3];
  wall.ends = {membrane.ends.front().clamped ? WallEnd::clamped : WallEnd::free,
               membrane.ends.back().clamped ? WallEnd::clamped : WallEnd::free};
  return wall;
}

}  // namespace intima
