#include "intima/drivers/report/run_report.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include "intima/drivers/report/report_page.h"

namespace intima {
namespace {

constexpr std::size_t most_probes_shown = 16;

std::string spoken(const std::string& name) {
  if (name == "tawss") return "time-averaged wall shear stress";
  if (name == "osi") return "oscillatory shear index";
  return boost::replace_all_copy(boost::replace_all_copy(name, "_mmHg", " (mmHg)"), "_", " ");
}

/// Frames as whole numbers from 0 to `levels`, between the lowest and the highest value of all.
/// `clipped` lets the largest values saturate, since a point source would hide its own waves.
Json quantised(const Movie& movie, Index first, Index count, int levels, bool clipped = false) {
  double lowest = INFINITY;
  double highest = -INFINITY;
  for (const Vector& frame : movie.frames()) {
    lowest = std::min(lowest, frame.segment(first, count).minCoeff());
    highest = std::max(highest, frame.segment(first, count).maxCoeff());
  }
  if (clipped) {
    std::vector<double> sizes;
    for (const Vector& frame : movie.frames())
      for (const double value : frame.segment(first, count)) sizes.push_back(std::abs(value));
    const auto bound = sizes.begin() + std::ssize(sizes) * 993 / 1000;
    std::nth_element(sizes.begin(), bound, sizes.end());
    highest = *bound > 0 ? *bound : std::max(highest, -lowest);
    lowest = -highest;
  }
  Json frames = Json::array();
  for (const Vector& frame : movie.frames()) {
    std::vector<long> numbers;
    for (const double value : frame.segment(first, count))
      numbers.push_back(highest > lowest
                            ? std::lround(levels * (std::clamp(value, lowest, highest) - lowest) /
                                          (highest - lowest))
                            : 0);
    frames.push_back(numbers);
  }
  return {{"lowest", lowest}, {"highest", highest}, {"levels", levels}, {"frames", frames}};
}

Json movie_data(const RunRecord& record) {
  const Scene& scene = record.scene;
  const UnitSystem units = record.settings.units();
  Json data = {{"x", to_list(scene.x)},     {"bottom", to_list(scene.bottom)},
               {"top", to_list(scene.top)}, {"up", scene.up},
               {"outline", scene.outline},  {"length_unit", unit_name(dimension::length, units)},
               {"times", Json::array()}};
  for (const double step : record.movie.steps())
    data["times"].push_back(record.timeline.time(static_cast<int>(step)));
  const Index on_line = scene.line_name.empty() ? 0 : scene.x.size();
  if (on_line > 0) {
    data["line"] = quantised(record.movie, 0, on_line, 999);
    data["line"]["label"] = axis_label({scene.line_name, dimension::length}, units);
  }
  if (scene.rows > 0) {
    data["picture"] = quantised(record.movie, on_line, scene.rows * scene.x.size(),
                                on_line > 0 ? 255 : 98, on_line == 0);
    data["picture"]["name"] = scene.picture_name;
    data["picture"]["label"] = axis_label({scene.picture_name, scene.picture_dimension}, units);
  }
  return data;
}

/// One chart for each quantity, with a curve for each probe.
void add_probe_charts(const RunRecord& record, const Table& layout, Json& charts) {
  std::vector<ThinnedCurve> curves(layout.columns.size());
  for_each_row(record.folder / "probes.csv", [&](const std::vector<double>& row) {
    for (std::size_t i = 1; i < std::min(row.size(), curves.size()); ++i)
      curves[i].add(row[0], row[i]);
  });
  Json by_quantity = Json::object();
  for (std::size_t i = 1; i < curves.size(); ++i) {
    const auto& [name, dimension] = layout.columns[i];
    const std::string quantity = spoken(name.substr(name.rfind('.') + 1));
    Json& chart = by_quantity[quantity];
    if (chart.is_null())
      chart = make_chart("Probes: " + quantity, "time (s)",
                         axis_label({quantity, dimension}, record.settings.units()));
    if (chart["series"].size() < most_probes_shown)
      chart["series"].push_back(curves[i].series(name.substr(0, name.rfind('.'))));
  }
  for (const Json& chart : by_quantity) charts.push_back(chart);
}

void add_energy_chart(const RunRecord& record, const Table& layout, Json& charts) {
  ThinnedCurve curve;
  for_each_row(record.folder / "energy.csv",
               [&](const std::vector<double>& row) { curve.add(row[0], row.back()); });
  charts.push_back(
      make_chart("Energy", "time (s)", axis_label(layout.columns[1], record.settings.units())));
  charts.back()["series"].push_back(curve.series("energy"));
}

void add_iteration_charts(const RunRecord& record, Json& charts) {
  const int steps = record.summary["steps"];
  const auto history = read_iterations(record.folder / "iterations.csv", {1, steps / 4, steps / 2});
  if (!record.timeline.steady() && !record.settings.used().contains("coupling.scheme")) return;
  if (!record.timeline.steady()) {
    charts.push_back(make_chart("Iterations per step", "time (s)", "iterations", "count"));
    charts.back()["series"].push_back(history.per_step.series("iterations"));
  }
  charts.push_back(make_chart("Residual histories", "iteration", "relative residual", "log"));
  for (const auto& [step, curve] : history.residuals)
    charts.back()["series"].push_back(curve.series(
        fmt::format("step {}{}", step, step == history.hardest_step ? " (hardest)" : "")));
}

void add_wall_charts(const Table& table, UnitSystem units, Json& charts) {
  const auto add = [&](const std::string& title, const std::string& ending,
                       const std::string& name) {
    Json chart;
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
      if (!table.columns[i].name.ends_with(ending)) continue;
      if (chart.is_null())
        chart = make_chart(title, axis_label(table.columns[0], units),
                           axis_label({name, table.columns[i].dimension}, units),
                           ending == "_mmHg" ? "line" : "from-zero");
      ThinnedCurve curve;
      for (const auto& row : table.rows) curve.add(row[0], row[i]);
      chart["series"].push_back(curve.series(spoken(table.columns[i].name)));
    }
    charts.push_back(chart);
  };
  add("Pressure along the wall", "_mmHg", "pressure (mmHg)");
  add("Time-averaged wall shear stress", "tawss", "TAWSS");
  add("Oscillatory shear index", "osi", "OSI");
}

/// A chart against x for each column that is not zero throughout.
void add_profiles(const Table& table, UnitSystem units, Json& charts) {
  for (std::size_t i = 1; i < table.columns.size(); ++i) {
    if (std::all_of(table.rows.begin(), table.rows.end(), [i](auto& row) { return row[i] == 0; }))
      continue;
    const std::string name = spoken(table.columns[i].name);
    charts.push_back(make_chart(fmt::format("Along the {}: {}", table.name, name),
                                axis_label(table.columns[0], units),
                                axis_label({name, table.columns[i].dimension}, units)));
    ThinnedCurve curve;
    for (const auto& row : table.rows) curve.add(row[0], row[i]);
    charts.back()["series"].push_back(curve.series(name));
  }
}

/// Turned on its side: a row for each quantity, and a column for each section.
Json sections_table(const Table& table, UnitSystem units, bool steady) {
  const std::size_t shown = std::min(table.rows.size(), most_probes_shown);
  Json data = {{"title", "At the probes and the ends"}, {"head", {""}}, {"rows", Json::array()}};
  for (std::size_t row = 0; row < shown; ++row) data["head"].push_back(table.labels[row]);
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    std::string name = table.columns[i].name;
    // Of the statistics of a steady flow, the means say all.
    if (steady && name != "x" && !name.starts_with("mean_") && !name.ends_with("_velocity"))
      continue;
    if (steady) boost::replace_first(name, "mean_", "");
    Json cells = {axis_label({spoken(name), table.columns[i].dimension}, units)};
    for (std::size_t row = 0; row < shown; ++row)
      cells.push_back(fmt::format("{:.4g}", table.rows[row][i]));
    data["rows"].push_back(cells);
  }
  return data;
}

}  // namespace

std::vector<std::pair<std::string, std::string>> summary_facts(const Json& summary) {
  const UnitSystem units = summary["units"] == "cgs" ? UnitSystem::cgs : UnitSystem::si;
  const auto number = [&](const char* name) {
    return summary[name].is_number() ? summary[name].get<double>() : NAN;
  };
  const bool steady = summary.contains("steady");
  std::vector<std::pair<std::string, std::string>> facts;
  if (steady)
    facts.emplace_back(
        "Newton iterations",
        fmt::format("{}, in {:.3g} s", number("newton_iterations"), number("seconds")));
  else
    facts.emplace_back("steps", fmt::format("{} to t = {:g} s, in {:.3g} s", number("steps"),
                                            number("time"), number("seconds")));
  facts.emplace_back("unknowns", summary["unknowns"].dump());
  if (!steady && number("fluid_solves_per_step") > 0)
    facts.emplace_back("fluid solves a step",
                       fmt::format("{:.2f}", number("fluid_solves_per_step")));
  if (summary.contains("periodic") && summary.contains("cycle_change"))
    facts.emplace_back(summary["periodic"] ? "periodic after" : "not periodic after",
                       fmt::format("{} cycles, the last changing by {:.2g}", number("cycles"),
                                   number("cycle_change")));
  if (summary.contains("energy_drift"))
    facts.emplace_back("energy drift", fmt::format("{:.2g}", number("energy_drift")));
  if (summary.contains("point_updates_per_second"))
    facts.emplace_back("point updates", fmt::format("{:.3g} million a second",
                                                    number("point_updates_per_second") / 1e6));
  if (!summary.contains("tawss")) return facts;
  const std::string pascal = unit_name(dimension::pressure, units);
  // Adding zero turns -0 into 0.
  const auto mmhg = [&](const char* name) { return std::round(10 * number(name)) / 10 + 0.0; };
  if (steady) {
    const auto at_end = [&](std::size_t back) {
      const Json& pressure =
          summary["sections"][summary["sections"].size() - back]["mean_pressure"];
      return pressure.is_number() ? pressure.get<double>() : NAN;
    };
    facts.emplace_back("inlet pressure", fmt::format("{:.1f} mmHg", mmhg("mean_pressure_mmHg")));
    facts.emplace_back("pressure drop", fmt::format("{:.4g} {}", at_end(2) - at_end(1), pascal));
    facts.emplace_back("wall shear stress",
                       fmt::format("{:.4g} {} on average", number("tawss"), pascal));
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
    facts.emplace_back(
        "Reynolds number",
        fmt::format("{:.4g} mean, {:.4g} peak", number("mean_reynolds"), number("peak_reynolds")));
  }
  if (summary.contains("womersley"))
    facts.emplace_back("Womersley number", fmt::format("{:.3g}", number("womersley")));
  if (!summary.contains("pulse_wave_velocity")) return facts;
  facts.emplace_back("pulse wave velocity", fmt::format("{:.4g} {}", number("pulse_wave_velocity"),
                                                        unit_name(dimension::velocity, units)));
  facts.emplace_back(
      "largest displacement",
      fmt::format("{:.3g} % of the radius", 100 * number("largest_displacement_over_radius")));
  return facts;
}

std::string run_report(const RunRecord& record) {
  const UnitSystem units = record.settings.units();
  Json charts = Json::array();
  Json tables = Json::array();
  const bool steady = record.timeline.steady();
  for (const Table& table : record.series)
    if (table.name == "probes" && !steady) add_probe_charts(record, table, charts);
  for (const Table& table : record.final_tables) {
    if (table.name == "wall_statistics" && !steady) add_wall_charts(table, units, charts);
    if ((table.name == "wall" || table.name == "axis") && steady)
      add_profiles(table, units, charts);
    if (table.name == "section_statistics") tables.push_back(sections_table(table, units, steady));
  }
  for (const Table& table : record.series) {
    if (table.name == "iterations") add_iteration_charts(record, charts);
    if (table.name == "energy") add_energy_chart(record, table, charts);
  }
  Json facts = Json::array();
  for (const auto& [name, text] : summary_facts(record.summary))
    facts.push_back(Json::array({name, text}));
  return report_page({{"title", record.settings.document().file().filename().string()},
                      {"status", record.summary["status"]},
                      {"message", record.summary.value("message", "")},
                      {"facts", facts},
                      {"warnings", record.summary["warnings"]},
                      {"movie", movie_data(record)},
                      {"charts", charts},
                      {"tables", tables},
                      {"case", record.settings.toml()}});
}

}  // namespace intima
