// `intima init FILE`.
#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/settings/case_text.h"
#include "intima/core/text.h"
#include "intima/drivers/commands/commands.h"
#include "intima/drivers/problems/vessel/commands/file_settings.h"
#include "intima/meshes/summary/ends_picture.h"

namespace intima {
namespace {

constexpr double usual_mean_velocity = 0.2;

void add_starter_inlet(const MeshSummary::Face& face, double metres, CaseText& text) {
  const double flow = 1e6 * usual_mean_velocity * face.area * metres * metres;
  text.add("type", "flow");
  text.add("unit", "ml/s");
  text.remark(
      "EDIT: this is a made-up beat. For your own, put  file = \"inflow.csv\"  in place of the "
      "next two lines.");
  text.add("period", 1);
  Value::List rows;
  for (const auto& [k, size, phase] : {std::array{0.0, 1.0, 0.0}, {1, 0.7, -0.1}, {2, 0.35, -1.6}})
    rows.emplace_back(
        Value::List{k, parse_number(fmt::format("{:.2g}", size * flow)).value_or(0), phase});
  text.add("fourier", rows);
}

std::string starter_text(const MeshSummary& found, const Settings& settings,
                         const std::string& path) {
  CaseText text;
  text.remark(
      "Fill in the two places marked EDIT, and check the unit and which face is the inlet.");
  text.add("format", 1);
  text.add("problem", "vessel");
  text.add("units", "si");
  text.begin("geometry");
  text.add("file", path);
  text.remark(found.unit_text());
  text.add("unit", found.unit);
  for (const char* key : {"open_ends", "closed_ends", "largest_piece"})
    if (const Value given = settings.given(std::string("geometry.") + key); !given.empty())
      text.add(key, given);
  text.begin("fluid");
  text.add("density", 1060);
  text.add("viscosity", "4 cP");
  text.begin(
      "wall",
      "Usual values for an artery. For a wall that stands still, keep only  model = \"rigid\".");
  text.add("density", 1000);
  text.add("thickness", "0.1 * r", "r is the local radius");
  text.add("young_modulus", "800 kPa");
  text.remark(
      "The file's shape is taken for that at the diastolic pressure. For another, add "
      "reference_pressure.");
  std::vector<std::string> fields;
  for (const auto& [name, values] : found.mesh.fields) fields.push_back(name);
  if (!fields.empty())
    text.remark(fmt::format("The expressions may use the file's fields: {}.", join_some(fields)));
  text.begin("outlet",
             "For all outlets. Each may have a flow_share; the others follow Murray's law.");
  text.add("type", "windkessel");
  text.add("systolic", "120 mmHg", "EDIT: the blood pressure at the inlet");
  text.add("diastolic", "80 mmHg");
  for (const MeshSummary::Face& face : found.faces) {
    const std::string where =
        fmt::format("radius {:.3g} {}, at {}", face.radius, found.unit, point_text(face.centre));
    text.begin(fmt::format("{}.{}", face.role, toml_key(face.name)),
               face.role != "wall" ? where
               : face.bent         ? "Closed, since it is far from flat"
                                   : "");
    if (face.role == "inlet")
      add_starter_inlet(face, unit_factor(found.unit, dimension::length, UnitSystem::si), text);
  }
  return text.text();
}

}  // namespace

int init_from_mesh(const Arguments& arguments, const Console& console) {
  const std::filesystem::path file = arguments.subject;
  const Settings settings = settings_for_file(arguments);
  MeshSummary found(file, settings);
  if (!settings.unused().empty() ||
      settings.document().origin("geometry.unit") != "the command line")
    throw InputError(
        "intima init: --set takes only a surface's geometry.open_ends, geometry.closed_ends and "
        "geometry.largest_piece. Put other keys into the case that it writes.");
  if (found.faces.size() < 3 || found.faces[0].role != "inlet" || found.faces[1].role == "wall")
    throw InputError(
        file.string() +
        ": it has fewer than two ends. Cut its inlets and outlets off with planes; on a surface, "
        "geometry.open_ends also opens one.");
  const std::filesystem::path target =
      case_to_write(arguments, std::filesystem::canonical(file).stem().string());
  write_new_files({{target, starter_text(found, settings, path_from(target, file))}});
  const std::filesystem::path picture = write_ends_picture(target, found);
  for (const std::string& warning : found.warnings)
    console.errors << fmt::format("warning: {}: {}\n", file.string(), warning);
  const auto outlets = std::count_if(found.faces.begin(), found.faces.end(),
                                     [](const auto& face) { return face.role == "outlet"; });
  console.out << fmt::format("{}\nThe inlet is guessed to be {}, and there {}.\n",
                             found.unit_text(), printable(found.faces[0].name),
                             outlets == 1 ? "is 1 outlet" : fmt::format("are {} outlets", outlets))
              << picture_text(picture)
              << fmt::format(
                     "Wrote {0}. Its inflow and its pressure are made up: fill in yours, then: "
                     "intima check {0}\n",
                     target.string());
  return 0;
}

}  // namespace intima
