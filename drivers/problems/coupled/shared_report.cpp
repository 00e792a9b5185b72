#include "intima/drivers/problems/coupled/shared_report.h"

#include <fmt/format.h>

#include "intima/core/text.h"

namespace intima {
namespace {

/// Of the statistics of a steady flow, the means say all.
Table means_of(const Table& statistics) {
  Table means{statistics.name, {}, {}, statistics.label_heading, statistics.labels};
  means.rows.resize(statistics.rows.size());
  for (std::size_t i = 0; i < statistics.columns.size(); ++i) {
    const auto& [name, dimension] = statistics.columns[i];
    const bool mean = name.starts_with("mean_");
    if (!mean && name.size() > 1 && !name.ends_with("_velocity")) continue;
    means.columns.push_back({mean ? name.substr(5) : name, dimension});
    for (std::size_t row = 0; row < means.rows.size(); ++row)
      means.rows[row].push_back(statistics.rows[row][i]);
  }
  return means;
}

Table tuned_outlets(const RunRecord& record) {
  const auto shape = record.settings.used().find("geometry.shape");
  const bool channel = shape != record.settings.used().end() && shape->second.is("channel");
  const Dimension resistance = dimension::pressure / dimension::flow(!channel);
  Table table{"outlets",
              {{"proximal_resistance", resistance},
               {"compliance", dimension::time / resistance},
               {"distal_resistance", resistance},
               {"wanted_flow_share"}},
              {},
              "outlet"};
  for (const auto& [name, outlet] : record.summary["tuning"]["outlets"].items()) {
    table.labels.push_back(name);
    auto& row = table.rows.emplace_back();
    for (const Table::Column& column : table.columns) row.push_back(figure_of(outlet, column.name));
  }
  return table;
}

}  // namespace

bool has_flow(const Json& summary) {
  return summary.value("/precice/role"_json_pointer, "") != "wall" &&
         !summary.contains("/own_solvers/fluid"_json_pointer);
}

void add_vessel_facts(const Json& summary, Facts& facts) {
  const UnitSystem units = summary["units"] == "cgs" ? UnitSystem::cgs : UnitSystem::si;
  const auto number = [&](const char* name) { return figure_of(summary, name); };
  const bool steady = summary.contains("steady");
  const std::string pascal = unit_name(dimension::pressure, units);
  // Adding zero turns -0 into 0.
  const auto mmhg = [&](const char* name) { return std::round(10 * number(name)) / 10 + 0.0; };
  if (summary.contains("precice")) {
    const Json& own = summary["precice"];
    facts.emplace_back("through preCICE",
                       fmt::format("the {}, as {}, with {}", own["role"].get<std::string>(),
                                   printable(own["participant"].get<std::string>()),
                                   printable(join(own["partners"]))));
  }
  const Json own_solvers = summary.value("own_solvers", Json::object());
  for (const auto& [side, name] : own_solvers.items())
    facts.emplace_back("own " + side, name.get<std::string>());
  if (steady) {
    const auto at_end = [&](std::size_t back) {
      return figure_of(summary["sections"][summary["sections"].size() - back], "mean_pressure");
    };
    facts.emplace_back("inlet pressure", fmt::format("{:.1f} mmHg", mmhg("mean_pressure_mmHg")));
    const double drop =
        summary.contains("pressure_drop") ? number("pressure_drop") : at_end(2) - at_end(1);
    facts.emplace_back("pressure drop", fmt::format("{:.4g} {}", drop, pascal));
    facts.emplace_back("wall shear stress",
                       fmt::format("{:.4g} {} on average", number("tawss"), pascal));
    if (summary.contains("mean_reynolds"))
      facts.emplace_back("Reynolds number",
                         fmt::format("{:.4g} at the inlet", number("mean_reynolds")));
  } else {
    if (summary.contains("statistics_from") && number("statistics_from") > 0)
      facts.emplace_back("statistics from", fmt::format("t = {:g} s", number("statistics_from")));
    facts.emplace_back(
        "inlet pressure",
        fmt::format("{:.1f}/{:.1f} mmHg, mean {:.1f}", mmhg("systolic_pressure_mmHg"),
                    mmhg("diastolic_pressure_mmHg"), mmhg("mean_pressure_mmHg")));
    facts.emplace_back("wall shear stress", fmt::format("TAWSS {:.4g} {}, OSI {:.2f}",
                                                        number("tawss"), pascal, number("osi")));
    if (summary.contains("mean_reynolds"))
      facts.emplace_back("Reynolds number",
                         fmt::format("{:.4g} mean, {:.4g} peak", number("mean_reynolds"),
                                     number("peak_reynolds")));
  }
  if (summary.contains("tuning"))
    facts.emplace_back(
        "tuned outlets",
        fmt::format("{}in outlets.toml",
                    summary["tuning"].value("reached", false) ? "on target, " : "not on target, "));
  if (summary.contains("womersley"))
    facts.emplace_back("Womersley number", fmt::format("{:.3g}", number("womersley")));
  const bool has_speed = summary.contains("pulse_wave_velocity");
  if (!has_speed && !summary.contains("precice") && own_solvers.empty()) return;
  if (has_speed)
    facts.emplace_back("pulse wave velocity",
                       fmt::format("{:.4g} {}", number("pulse_wave_velocity"),
                                   unit_name(dimension::velocity, units)));
  const double strain = number("largest_displacement_over_radius");
  facts.emplace_back("largest displacement", fmt::format("{:.3g} % of the radius", 100 * strain));
  if (strain > 0.025 && !summary.contains("moving_domain") && has_flow(summary))
    facts.emplace_back("fixed domain",
                       fmt::format("wall shear can be off by {:.0f} to {:.0f} %, against "
                                   "fluid.domain = \"moving\"",
                                   30 * strain, 600 * strain));
}

void draw_closing_parts(Report& report) {
  const bool steady = report.record().timeline.steady();
  if (!steady && std::ranges::count(report.record().series, "means", &Table::name) > 0)
    report.chart_places("means", "Means by volume");
  const Settings& settings = report.record().settings;
  if (steady || (settings.used().contains("coupling.scheme") &&
                 (settings.text("coupling.scheme") != "monolithic" ||
                  settings.used().contains("coupling.relaxation"))))
    report.chart_iterations();
  if (report.record().summary.contains("tuning"))
    report.list(tuned_outlets(report.record()), "The tuned Windkessels, as in outlets.toml");
  Table sections = report.final_table("section_statistics");
  // A network's many outlets are in its list of flow splits.
  if (report.record().summary.contains("vessels"))
    sections.labels.resize(
        std::min<std::size_t>(sections.labels.size(), settings.count("probe") + 3));
  report.tabulate(steady ? means_of(sections) : sections, "At the probes and the ends");
}

}  // namespace intima
