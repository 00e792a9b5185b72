#include "intima/drivers/results/migration.h"

#include <fmt/format.h>

#include <algorithm>

namespace intima {
namespace {

/// Where that is not the key's default now.
const std::map<std::string, std::string> earlier_defaults = {
    {"fluid.degree", "1"},
    {"fluid.domain", "\"fixed\""},
    {"geometry.end_direction", "\"normal\""},
    {"wall.support", "0"},
    {"wall.tethering", "0"}};

/// By an array that a part has always stored: its later ones, whose initial values serve.
const std::map<std::string, std::vector<std::string>> later_arrays = {
    {"coupling.zigzag_steps", {"coupling.largest_gap", "coupling.largest_velocity"}},
    {"cycles.count",
     {"cycles.at_end", "cycles.calm", "cycles.changes", "cycles.drift", "cycles.quietest",
      "cycles.shear_change", "cycles.shear_direction", "cycles.trend"}},
    {"fluid.krylov_iterations", {"fluid.pseudo_rate"}},
    {"fluid.load", {"fluid.predicted_from", "fluid.shear", "fluid.stage_shear"}},
    {"iqn-ils.step", {"iqn-ils.surveyed"}},
    {"statistics.strain",
     {"statistics.mesh_gap", "statistics.start", "statistics.late_wall",
      "statistics.late_wall.rows", "statistics.late_wall.columns"}},
    {"tuning.cycles", {"tuning.compliance", "tuning.corrected_after"}}};

/// What stands before the name in each array of that name: nothing, or a part of the model, such
/// as a network's resolved vessel.
std::vector<std::string> parts_with(const State::Arrays& arrays, const std::string& name) {
  std::vector<std::string> parts;
  for (const auto& [stored, values] : arrays)
    if (stored == name || stored.ends_with("." + name) || stored.ends_with("_" + name))
      parts.push_back(stored.substr(0, stored.size() - name.size()));
  return parts;
}

/// Nothing was owed to the wall. Its vector is split among ranks as the fluid's is.
void add_owed_velocity(State::Arrays& arrays) {
  for (const std::string& part : parts_with(arrays, "coupling.owed_velocity")) {
    const std::string fluid = part + "coupling.owed_velocity";
    const std::string wall = part + "coupling.owed_wall";
    arrays.try_emplace(wall, arrays.at(fluid).size(), 0.0);
    if (arrays.contains(fluid + ".cells"))
      arrays.try_emplace(wall + ".cells", arrays.at(fluid + ".cells"));
  }
}

void add_statistics(State::Arrays& arrays) {
  for (const std::string& part : parts_with(arrays, "previous"))
    arrays.try_emplace(part + "troughs", arrays.at(part + "previous"));
  // Only the built-in quantities were measured.
  for (const std::string& part : parts_with(arrays, "statistics.strain"))
    arrays.try_emplace(part + "statistics.added_quantities");
  // No part of the cycle under way is known to repeat.
  for (const std::string& part : parts_with(arrays, "cycles.difference")) {
    const std::size_t signals = arrays.at(part + "cycles.difference").size();
    arrays.try_emplace(part + "cycles.parts", 11 * signals, 1e100);
    arrays.try_emplace(part + "cycles.parts.rows", 1, static_cast<double>(signals));
    arrays.try_emplace(part + "cycles.parts.columns", 1, 11.0);
  }
}

/// Such a run keeps the proximal resistances that it has.
void add_impedances(State::Arrays& arrays) {
  std::vector<double> resistances;
  const auto next = [&] {
    return fmt::format("tuning.{}.proximal_resistance", resistances.size());
  };
  while (arrays.contains(next()) && arrays.at(next()).size() == 1)
    resistances.push_back(arrays.at(next())[0]);
  arrays.try_emplace("tuning.impedances", resistances);
}

}  // namespace

State migrated_state(State::Arrays shared, State::Arrays local) {
  // The release that stored no shear stress also took a mesh's curved edges for straight ones.
  for (const std::string& part : parts_with(shared, "fluid.load"))
    shared.try_emplace(part + "mesh.was_straight", 1,
                       shared.contains(part + "fluid.shear") ? 0 : 1);
  add_owed_velocity(shared);
  add_owed_velocity(local);
  add_statistics(shared);
  add_impedances(shared);

  std::set<std::string> unchanged;
  for (const auto& [known, later] : later_arrays)
    for (const std::string& part : parts_with(shared, known))
      for (const std::string& name : later)
        if (!shared.contains(part + name)) unchanged.insert(part + name);
  return {std::move(shared), std::move(local), std::move(unchanged)};
}

std::map<std::string, std::string> migrated_choices(std::map<std::string, std::string> keys) {
  if (keys.contains("coupling.transpiration") && keys.contains("fluid.degree"))
    keys.insert(*earlier_defaults.find("fluid.domain"));
  if (keys.contains("geometry.file") && keys.contains("geometry.dimension") &&
      keys.at("geometry.dimension") == "3")
    keys.insert(*earlier_defaults.find("geometry.end_direction"));
  return keys;
}

std::string value_before_it_existed(const Key& key, const std::string& name) {
  return earlier_defaults.contains(name) ? earlier_defaults.at(name) : key.default_value().toml();
}

std::vector<std::string> overriding_choices(const std::map<std::string, std::string>& keys) {
  if (keys.contains("geometry.dimension") && keys.at("geometry.dimension") == "3" &&
      keys.contains("wall.model") && !keys.contains("fluid.degree"))
    return {"fluid.degree=1"};
  return {};
}

}  // namespace intima
