#include "intima/drivers/problems/vessel/sides/one_side.h"

#include <nlohmann/json.hpp>

#include "intima/drivers/problems/vessel/sides/stand_ins.h"

namespace intima {

PartnersFigures::PartnersFigures(const Settings& settings, bool has_fluid) {
  if (!has_fluid)
    endings_ = {"balance",   "faces",           "face_statistics", "flow",
                ".pressure", "_reynolds",       "womersley",       "tuning",
                "_solve",    "solves_per_step", "factorisations",  "linear_solver"};
  else if (settings.document().origin("wall.young_modulus") == stand_in)
    endings_ = {"pulse_wave_velocity"};
}

bool PartnersFigures::covers(const std::string& name) const {
  return std::any_of(endings_.begin(), endings_.end(),
                     [&](const std::string& ending) { return name.ends_with(ending); });
}

void PartnersFigures::leave_out_of(std::vector<Table>& tables) const {
  std::erase_if(tables, [&](const Table& table) { return covers(table.name); });
  for (Table& table : tables) {
    for (Index i = std::ssize(table.columns) - 1; i >= 0; --i) {
      if (!covers(table.columns[i].name)) continue;
      table.columns.erase(table.columns.begin() + i);
      for (auto& row : table.rows) row.erase(row.begin() + i);
    }
  }
}

void PartnersFigures::leave_out_of(Json& summary) const {
  const Json all = summary;
  for (const auto& [name, value] : all.items())
    if (covers(name)) summary.erase(name);
  if (summary.contains("sections"))
    for (Json& section : summary["sections"]) leave_out_of(section);
}

}  // namespace intima
