#include "intima/meshes/summary/mesh_summary.h"

#include <fmt/format.h>

#include "intima/core/settings/units.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/mesher/meshing_plan.h"
#include "intima/meshes/volumes/faces.h"
#include "intima/meshes/volumes/mesh_check.h"

namespace intima {
namespace {

/// Arteries that are worth a mesh have a radius of about 0.7 to 22 mm. So one of 0.7 to 2.2 may be
/// an aorta's in centimetres or a small artery's in millimetres, and custom decides.
std::string guess_unit(double radius, bool centimetres_are_usual) {
  if (radius < 0.03) return "m";
  if (radius < (centimetres_are_usual ? 2.2 : 0.7)) return "cm";
  return radius < 50 ? "mm" : "um";
}

}  // namespace

MeshSummary::MeshSummary(const std::filesystem::path& file, const Settings& settings) {
  VolumeFile read = read_mesh_file(file);
  if (read.is_surface())
    surface = close_surface(std::exchange(read, {}), read_end_choices(settings));
  else
    check_and_mend(read);
  take(surface ? surface->closed() : std::move(read.mesh));
  const VolumeFile& source = surface ? surface->walls : read;
  warnings = source.warnings;
  for (const Face& face : faces)
    if (face.bent)
      warnings.push_back(fmt::format(
          "the face {} is far from flat, and so is closed. If it is an end, {}.",
          in_quotes(face.name),
          surface ? "cut it off with a plane"
                  : "give the vessel's surface in place of this mesh: that gets flat caps"));
  unit = guess_unit(faces[0].radius, source.centimetres_are_usual);
}

void MeshSummary::take(VolumeMesh made) {
  mesh = std::move(made);
  faces.clear();
  for (const auto& [name, number, triangles] : mesh.faces) {
    const Surface face(mesh.points, triangles);
    const std::string words = lower_case(name);
    const bool end = !is_called_wall(name) && face.unevenness() <= end_flatness;
    const bool inlet =
        words.find("inlet") != std::string::npos || words.find("inflow") != std::string::npos;
    faces.push_back({name,
                     !end    ? "wall"
                     : inlet ? "inlet"
                             : "outlet",
                     face.area(), face.radius(), face.centre(), triangles.size(),
                     !end && is_called_end(name)});
  }
  std::stable_sort(faces.begin(), faces.end(), [](const Face& a, const Face& b) {
    return a.role != b.role ? a.role < b.role : a.area > 1.002 * b.area;
  });
  if (faces[0].role == "outlet") faces[0].role = "inlet";
}

std::string MeshSummary::unit_text() const {
  const double radius =
      faces[0].radius * unit_factor(unit, dimension::length, UnitSystem::si) * 1000;
  const bool doubtful = faces[0].radius >= 0.6 && faces[0].radius < 2.5;
  return fmt::format(
      "The unit of length is guessed to be {}, which gives {} a radius of {:.3g} mm.{}", unit,
      printable(faces[0].name), radius,
      doubtful ? fmt::format(" It may well be {}: check it.", unit == "cm" ? "mm" : "cm") : "");
}

}  // namespace intima
