// What the resolved vessels add to a network's results.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "intima/core/text.h"
#include "intima/drivers/problems/network/segments.h"
#include "intima/drivers/run.h"

namespace intima {

void Segments::add_rows(int step, bool failed, std::vector<Table>& tables) const {
  for (const Part& part : parts_) {
    for (Table& table : part.simulation->step_rows(step, failed)) {
      if (table.name == "cycles") continue;
      table.name = part.segment.stem + table.name;
      tables.push_back(std::move(table));
    }
  }
}

void Segments::add_tables(std::vector<Table>& tables) const {
  for (const Part& part : parts_)
    for (Table& table : part.simulation->final_tables())
      tables.emplace_back(std::move(table)).name.insert(0, part.segment.stem);
}

void Segments::add_fields(bool final, std::vector<Field>& fields) const {
  for (const Part& part : parts_)
    for (Field& field : final ? part.simulation->final_fields() : part.simulation->fields())
      fields.emplace_back(std::move(field)).name.insert(0, part.segment.stem);
}

std::map<std::string, std::string> Segments::take_first_files() {
  std::map<std::string, std::string> files;
  for (Part& part : parts_) {
    files[part.segment.case_as_run()] = part.settings.toml();
    for (auto& [name, bytes] : part.simulation->take_first_files())
      files[part.segment.stem + name] = std::move(bytes);
  }
  return files;
}

void Segments::describe(Json& description) const {
  for (const Part& part : parts_) {
    Json own;
    part.simulation->describe(own);
    description["unknowns"] = description["unknowns"].get<long>() + own["unknowns"].get<long>();
    description["resolved"][part.segment.name] = {{"dimension", own.contains("faces") ? 3 : 2},
                                                  {"unknowns", own["unknowns"]}};
    if (!part.segment.replaced.empty())
      description["resolved"][part.segment.name]["unused_sections"] = join(part.segment.replaced);
  }
}

void Segments::summarise(Json& summary, int steps) const {
  for (const Part& part : parts_) {
    Json& own = summary["resolved"][part.segment.name];
    own["files"] = part.segment.stem;
    own["units"] = part.settings.text("units");
    if (!part.segment.replaced.empty()) own["unused_sections"] = join(part.segment.replaced);
    part.simulation->summarise(own, steps);
    for (const char* name : {"periodic", "cycle_change", "cycle_mean_change"}) own.erase(name);
  }
}

/// What is said of its signals is said of the forecast, and so is left out.
void Segments::add_warnings(std::vector<std::string>& warnings) const {
  for (const Part& part : parts_) {
    for (const std::string& warning :
         all_warnings(part.settings, *part.simulation, false, &part.segment.document))
      if (warning.find("let.table") == std::string::npos &&
          warning.find("mean inflow is negative") == std::string::npos)
        warnings.push_back(
            fmt::format("In the resolved vessel {}: {}", in_quotes(part.segment.name), warning));
  }
}

std::vector<ResolvedVessels::Tubes> Segments::tubes() const {
  std::vector<Tubes> all;
  for (const Part& part : parts_) all.push_back({part.segment.first_port, part.segment.vessels});
  return all;
}

std::optional<double> Segments::at_probe(Index probe, const Table::Column& quantity) const {
  for (const Part& part : parts_) {
    const auto is_inside = [&](const NetworkCase::Probe& other) {
      return other.vessel == part.segment.vessels[0];
    };
    const Measured<SectionState>& measured = part.simulation->recorder().sections();
    if (!part.segment.start || !is_inside(plan_.probes[probe]) ||
        measured.column(quantity.name) < 0)
      continue;
    // The network's probes are its last.
    const Index later = std::count_if(plan_.probes.begin() + probe, plan_.probes.end(), is_inside);
    return measured.values(part.settings.count("probe") - later, measured.column(quantity.name)) /
           segment_factor(plan_, part.segment, quantity.dimension);
  }
  return {};
}

Point Segments::balance() const {
  Point sums = Point::Zero();
  for (const Part& part : parts_) {
    const Observer::Balance own = part.simulation->recorder().observer().balance();
    sums +=
        Point(own.volume_rate, own.energy.value_or(0) / part.pressure_factor) / part.flow_factor;
  }
  return sums;
}

}  // namespace intima
