#include "intima/drivers/problems/vessel/commands/file_settings.h"

#include <fmt/format.h>

#include "intima/drivers/problem.h"
#include "intima/meshes/vessels/vessel_geometry.h"

namespace intima {

Settings settings_for_file(const Arguments& arguments, const std::string& guessed_unit) {
  Document document = Document::parse("", "the command line");
  for (const std::string& assignment : arguments.set) document.set(assignment);
  document.set(
      "geometry.file=" + Value(std::filesystem::absolute(arguments.subject).string()).toml(),
      "the command line");
  if (document.value("geometry.unit").empty()) {
    document.set("geometry.unit=" + guessed_unit, "the command line");
    if (const Value size = document.value("mesh.cell_size"); size.is_number())
      document.set(fmt::format("mesh.cell_size={} {}", size.number(), guessed_unit));
  }
  Keys keys = vessel_geometry_keys();
  append(keys, {common_keys()[2]});
  Settings settings(document, keys);
  for (const char* read : {"geometry.file", "geometry.unit"}) settings.value(read);
  return settings;
}

}  // namespace intima
