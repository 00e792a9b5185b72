// `intima mesh`.
#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/core/output_file.h"
#include "intima/core/text.h"
#include "intima/drivers/commands/commands.h"
#include "intima/drivers/problems/vessel/commands/file_settings.h"
#include "intima/drivers/problems/vessel/volume/volume_case.h"
#include "intima/drivers/run.h"
#include "intima/meshes/formats/format.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/formats/mesh_text.h"
#include "intima/meshes/mesher/case_mesh.h"
#include "intima/meshes/mesher/quality.h"
#include "intima/meshes/summary/ends_picture.h"

namespace intima {
namespace {

namespace fs = std::filesystem;

/// Tells whether it is to be Gmsh's.
bool check_mesh_output(const fs::path& output, const fs::path& input) {
  const std::string ending = lower_case(output.extension().string());
  if (ending != ".vtu" && ending != ".msh")
    throw InputError(output.string() +
                     ": a mesh is written as .vtu or .msh. Give it one of these endings.");
  if (fs::exists(output) &&
      (fs::equivalent(output, input) || !is_made_by_intima(opening_of(output))))
    throw InputError(output.string() + ": this file exists. Move it, or name another with -o.");
  return ending == ".msh";
}

Json mesh_facts(const MeshSummary& found) {
  Json facts = {{"format", 1}, {"unit", found.unit}};
  for (const MeshSummary::Face& face : found.faces)
    facts["faces"][face.name] = {{"role", face.role},
                                 {"area", face.area},
                                 {"radius", face.radius},
                                 {"centre", to_list(face.centre)},
                                 {"triangles", face.triangles}};
  if (found.surface) facts["surface_volume"] = found.surface->volume();
  if (found.mesh.cells.empty()) return facts;
  const MeshQuality quality(found.mesh);
  facts.update({{"cells", found.mesh.cells.size()},
                {"volume", quality.volume},
                {"least_angle", quality.least_angle},
                {"largest_angle", quality.largest_angle},
                {"worst_cell", to_list(quality.worst_place)}});
  return facts;
}

std::string mesh_listing(const MeshSummary& found, const Json& facts) {
  std::size_t width = 4;
  for (const MeshSummary::Face& face : found.faces)
    width = std::max(width, printable(face.name).size());
  constexpr const char* row = "{:<{}}  {:<12}  {:>9}  {:>10}  {:>9}  {}\n";
  std::string text =
      fmt::format(row, "face", width, "guessed role", "triangles", "area", "radius", "centre");
  for (const MeshSummary::Face& face : found.faces)
    text += fmt::format(row, printable(face.name), width, face.role, face.triangles,
                        fmt::format("{:.5g}", face.area),
                        face.role == "wall" ? "" : fmt::format("{:.4g}", face.radius),
                        point_text(face.centre) + (face.bent ? "; an end, but far from flat" : ""));
  const double enclosed = facts.value("surface_volume", 0.0);
  if (!facts.contains("cells"))
    return text + fmt::format("A surface with a volume of {:.5g}. With -o MESH.vtu it is meshed.\n",
                              enclosed);
  const double volume = facts["volume"];
  return text + fmt::format(
                    "{} cells, with a volume of {:.5g}{}.\nTheir dihedral angles are from {:.1f} "
                    "to {:.1f} degrees; the least is at {}.\n",
                    found.mesh.cells.size(), volume,
                    enclosed > 0 ? fmt::format(", {:+.2f} % from the surface's",
                                               100 * (volume / enclosed - 1))
                                 : "",
                    facts["least_angle"].get<double>(), facts["largest_angle"].get<double>(),
                    point_text(to_vector(facts["worst_cell"])));
}

}  // namespace

int mesh_command(const Arguments& arguments, const Console& console) {
  std::optional<Settings> settings;
  if (lower_case(arguments.subject).ends_with(".toml"))
    settings.emplace(validate_case(read_case(arguments.subject, arguments.set)));
  const bool from_case = settings.has_value();
  const fs::path file = from_case ? settings->path("geometry.file") : fs::path(arguments.subject);
  const bool as_gmsh = !arguments.output.empty() && check_mesh_output(arguments.output, file);
  MeshSummary found(file, from_case ? *settings : settings_for_file(arguments));
  if (!from_case) settings.emplace(settings_for_file(arguments, found.unit));
  if (found.surface) read_end_choices(*settings);
  // First, since it shows what is wrong if no mesh can be made.
  const fs::path picture = write_ends_picture(
      arguments.output.empty() ? fs::canonical(file).filename() : fs::path(arguments.output),
      found);
  const bool guessed = !from_case && std::none_of(arguments.set.begin(), arguments.set.end(),
                                                  [](const std::string& given) {
                                                    return given.starts_with("geometry.unit");
                                                  });
  if (!guessed)
    found.unit = settings->has("geometry.unit") ? settings->text("geometry.unit")
                                                : unit_name(dimension::length, settings->units());
  if (found.surface && !arguments.output.empty()) {
    found.take(mesh_of_surface(*settings, extend_ends(*settings, from_case, *found.surface),
                               mesh_scale(*settings), spare_memory())
                   .read(*settings));
    check_volume(*settings, found.mesh, found.surface->volume());
  }
  Json facts = mesh_facts(found);
  if (!picture.empty()) facts["picture"] = picture.string();
  facts["warnings"] = found.warnings;
  for (const std::string& warning : settings->warnings()) facts["warnings"].push_back(warning);
  if (!from_case && !settings->unused().empty())
    facts["warnings"].push_back(
        fmt::format("{}: {}.", unused_keys_warning, join(settings->unused())));
  if (as_gmsh && !found.mesh.fields.empty())
    facts["warnings"].push_back(
        "a .msh file leaves out the fields. To keep them, write a .vtu file.");
  ranks::together([&] {
    if (ranks::is_first() && !arguments.output.empty())
      write_atomically(arguments.output, as_gmsh ? msh_bytes(found.mesh) : vtu_bytes(found.mesh));
  });
  if (arguments.json)
    console.out << json_text(facts);
  else
    console.out << mesh_listing(found, facts) << (guessed ? found.unit_text() + "\n" : "")
                << (arguments.output.empty()
                        ? ""
                        : fmt::format("Wrote {}, in the same unit.\n", arguments.output))
                << picture_text(picture);
  for (const std::string warning : facts["warnings"])
    console.errors << "warning: " << warning << '\n';
  return 0;
}

}  // namespace intima
