#include "intima/drivers/problems/vessel/sides/placeholders.h"

#include "intima/core/text.h"
#include "intima/meshes/volumes/volume_geometry.h"

namespace intima {

std::string add_placeholders(const Settings& written, const std::string& side, Document& document) {
  std::vector<std::string> added;
  const auto add = [&](const std::string& key, const std::string& value) {
    if (written.has(key)) return;
    document.set(key + "=" + value, placeholder);
    added.push_back(key + " = " + value);
  };
  const auto has_any = [&](const std::string& start) {
    const auto found = document.entries().lower_bound(start);
    return found != document.entries().end() && found->first.starts_with(start);
  };
  if (side == "wall") {
    add("wall.density", "1000 kg/m^3");
    if (!written.given("wall.model").is("solid")) add("wall.thickness", "1 mm");
    if (!written.has("wall.stiffness_index")) add("wall.young_modulus", "1 MPa");
  } else {
    add("fluid.density", "1060 kg/m^3");
    add("fluid.viscosity", "4 cP");
    if (!has_any("inlet.")) {
      add("inlet.type", "pressure");
      add("inlet.value", "0");
    }
    if (!has_any("outlet.")) add("outlet.type", "pressure");
  }
  if (added.empty()) return "";
  return "These stand in for what the case leaves out: " + join(added) + ". Check the mesh.";
}

std::pair<std::string, std::string> why_nothing_couples(const Settings& settings) {
  if (is_line(settings))
    return {"geometry.dimension", "in 1D the wall is part of the flow's equations. Use 2 or 3."};
  if (settings.has("time.steady") && settings.flag("time.steady"))
    return {"time.steady", "another solver is coupled through time. Leave it out."};
  if (settings.given("wall.model").is("rigid"))
    return {
        "wall.model",
        "a rigid wall has nothing to couple. Leave it out, also where the partner is the wall."};
  return {};
}

}  // namespace intima
