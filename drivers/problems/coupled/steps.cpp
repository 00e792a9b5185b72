#include "intima/drivers/problems/coupled/steps.h"

namespace intima {

Table iterations_table(const std::vector<std::string>& columns,
                       const std::vector<Coupler::Record>& log, int step, double time) {
  Table table{"iterations", {{"step"}, {"time", dimension::time}, {"iteration"}, {"residual"}}};
  for (const auto& name : columns) table.columns.push_back({name});
  for (const auto& [residual, values] : log) {
    table.rows.push_back(
        {static_cast<double>(step), time, static_cast<double>(table.rows.size() + 1), residual});
    table.rows.back().insert(table.rows.back().end(), values.begin(), values.end());
  }
  return table;
}

Table iterations_table(const std::vector<double>& changes, int step) {
  std::vector<Coupler::Record> log;
  log.reserve(changes.size());
  for (const double change : changes) log.push_back({change});
  return iterations_table({}, log, step, 0);
}

}  // namespace intima
