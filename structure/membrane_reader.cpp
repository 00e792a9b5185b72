#include "intima/structure/membrane_reader.h"

#include <fmt/format.h>

#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/volumes/point_search.h"
#include "intima/structure/membrane_settings.h"
#include "intima/structure/wall_settings.h"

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

MembraneSettings begin_membrane(const Settings& settings, const Surface& wall,
                                const std::vector<Surface>& caps) {
  if (const std::string& model = settings.text("wall.model"); model == "string" || model == "solid")
    settings.refuse("wall.model",
                    "a " + model +
                        " is the wall of a vessel in 2D. Leave wall.model out, to get the thin "
                        "wall of either dimension.");
  return {.radii = settings.text("wall.model") == "rigid"
                       ? Vector::Constant(wall.size(), caps[0].radius())
                       : local_radii(wall, caps)};
}

void read_membrane(const Settings& settings, const VolumeMesh& mesh, const FaceRoles& roles,
                   const Surface& wall, const std::vector<Surface>& caps, bool dissipative,
                   MembraneSettings& membrane) {
  std::vector<WallRegion> regions;
  for (const std::string& section :
       settings.sections_for("wall", FaceRoles::tables_of(roles.walls)))
    regions.push_back({section, regions.empty() ? 0 : regions.back().first + regions.back().count,
                       mesh.faces[roles.walls[regions.size()].index].triangles.size()});
  if (settings.text("wall.model") == "rigid") return;
  const bool moves = !settings.flag("time.steady");
  membrane.law = read_wall_law(settings, "wall.law", false);
  membrane.fluid_density = settings.number("fluid.density");
  membrane.materials =
      read_materials(settings, wall, regions, membrane.radii,
                     fields_on_wall(settings, mesh, wall, membrane.radii), membrane.law, moves);
  membrane.ends.clear();
  for (const Surface& cap : caps) {
    const Value& end =
        settings.value("wall.ends").item(membrane.ends.size() < roles.inlets.size() ? 0 : 1);
    if (end.is("absorbing"))
      settings.refuse("wall.ends",
                      "a membrane carries several kinds of wave, and no one condition absorbs "
                      "them. Use \"free\", with outlet.type = \"absorbing\" for the pulse.");
    membrane.ends.push_back({&cap, end.is("clamped")});
  }
  if (moves) membrane.newmark = read_newmark(settings, "wall", dissipative ? 1 : 0.5);
}

}  // namespace intima
