#include "intima/drivers/problems/vessel/precice/one_side.h"

#include <nlohmann/json.hpp>

namespace intima {
namespace {

bool is_of_flow(const std::string& name) {
  for (const char* ending : {"flow", ".pressure", "_reynolds", "womersley", "tuning", "_solve",
                             "solves_per_step", "factorisations", "linear_solver"})
    if (name.ends_with(ending)) return true;
  return false;
}

}  // namespace

void leave_out_flow(std::vector<Table>& tables) {
  std::erase_if(tables, [](const Table& table) {
    return table.name == "balance" || table.name.starts_with("face");
  });
  for (Table& table : tables) {
    for (Index i = std::ssize(table.columns) - 1; i >= 0; --i) {
      if (!is_of_flow(table.columns[i].name)) continue;
      table.columns.erase(table.columns.begin() + i);
      for (auto& row : table.rows) row.erase(row.begin() + i);
    }
  }
}

void leave_out_flow(Json& summary) {
  const Json all = summary;
  for (const auto& [name, value] : all.items())
    if (is_of_flow(name)) summary.erase(name);
  if (summary.contains("sections"))
    for (Json& section : summary["sections"]) leave_out_flow(section);
}

}  // namespace intima
