#include "intima/drivers/report/comparison_report.h"

#include <fmt/format.h>

#include <set>

#include "intima/core/text.h"

namespace intima {
namespace {

std::string number_or(double number, const char* pattern, const char* otherwise) {
  return std::isfinite(number) ? fmt::format(fmt::runtime(pattern), number) : otherwise;
}

/// The columns that differ from problem to problem.
std::array<ComparedFigure, 3> figures_of(const Problem& problem) {
  return problem.compared.value_or(
      std::array<ComparedFigure, 3>{{{"", "iterations", "iterations per step"},
                                     {"", "most", "most iterations"},
                                     {"", "solves", "fluid solves per step"}}});
}

std::vector<std::string> cells_of(const Variant& variant, const Problem& problem) {
  std::vector<std::string> cells = {variant.name, variant.status};
  if (problem.compared) {
    for (const ComparedFigure& figure : *problem.compared)
      cells.push_back(number_or(variant.figure(figure.key), figure.format.c_str(), "-"));
  } else if (variant.iterations.most > 0) {
    cells.push_back(fmt::format("{:.2f}", variant.iterations.mean));
    cells.push_back(std::to_string(variant.iterations.most));
    cells.push_back(number_or(variant.figure("fluid_solves_per_step"), "{:.2f}", "-"));
  }
  cells.resize(5, "-");
  cells.push_back(number_or(variant.figure("seconds"), "{:.2f}", "-"));
  cells.push_back(number_or(variant.difference.value_or(NAN), "{:.1e}", "-"));
  cells.push_back(variant.difference ? variant.reference : "-");
  return cells;
}

std::string text_line(const std::vector<std::string>& cells, std::size_t width) {
  return fmt::format("{:<{}}  {:<13} {:>10} {:>6} {:>8} {:>8} {:>11}  {}\n", cells[0],
                     std::max<std::size_t>(width, 7), cells[1], cells[2], cells[3], cells[4],
                     cells[5], cells[6], cells[7]);
}

/// Each reason, and each warning once. Unused keys are expected where variants are crossed.
std::vector<std::string> notes_of(const std::vector<Variant>& variants) {
  std::vector<std::string> notes;
  std::map<std::string, std::vector<std::string>> warned;
  for (const Variant& variant : variants) {
    if (!variant.reason.empty())
      notes.push_back(fmt::format("{}: {}", variant.name, variant.reason));
    if (variant.status != "completed" || !variant.result) continue;
    for (const std::string warning : variant.result->summary["warnings"])
      if (!warning.starts_with(unused_keys_warning)) warned[warning].push_back(variant.name);
  }
  for (const auto& [warning, names] : warned)
    notes.push_back(fmt::format(
        "{}: {}", names.size() > 3 ? fmt::format("{} variants", names.size()) : join(names),
        warning));
  const auto is_idle = [&](const std::string& key) {
    return std::none_of(variants.begin(), variants.end(), [&](const Variant& variant) {
      return !variant.result || variant.result->keys.contains(key);
    });
  };
  std::set<std::string> idle;
  for (const Variant& variant : variants) {
    for (const auto& assignment : variant.assignments) {
      const std::string key = assignment.substr(0, assignment.find('='));
      if (is_idle(key)) idle.insert(key);
    }
  }
  for (const auto& key : idle)
    notes.push_back(key + " is varied, but has no effect in any variant.");
  std::set<std::string> unused;
  for (const Variant& variant : variants)
    for (const auto& key : variant.result ? variant.result->unused : std::vector<std::string>())
      if (!idle.contains(key) && is_idle(key)) unused.insert(key);
  if (!unused.empty())
    notes.push_back(fmt::format("These have no effect in any variant: {}.",
                                join({unused.begin(), unused.end()})));
  return notes;
}

/// Every key in which the variants differ as they ran, defaults included.
Json settings_table(const std::vector<Variant>& variants) {
  const auto value_of = [](const Variant& variant, const std::string& key) -> std::string {
    if (!variant.result || !variant.result->keys.contains(key)) return "-";
    const Value& value = variant.result->keys.at(key);
    if (value.is_number()) return fmt::format("{:.6g}", value.number());
    return value.is_text() ? value.text() : value.toml();
  };
  std::map<std::string, std::set<std::string>> values;
  for (const Variant& variant : variants)
    if (variant.result)
      for (const auto& [key, value] : variant.result->keys) values[key];
  Json table = {{"title", "Settings in which the variants differ"},
                {"head", {"key"}},
                {"rows", Json::array()}};
  for (std::size_t i = 0; i < variants.size(); ++i) table["head"].push_back(std::to_string(i + 1));
  for (auto& [key, seen] : values) {
    Json row = {key};
    for (const Variant& variant : variants) {
      row.push_back(value_of(variant, key));
      if (variant.result) seen.insert(row.back().get<std::string>());
    }
    if (seen.size() > 1) table["rows"].push_back(row);
  }
  return table;
}

/// The outcome, and the first of the waveforms if they were measured.
std::vector<Outcome> curves_of(const Variant& variant) {
  if (!variant.result) return {};
  std::vector<Outcome> curves = {variant.result->outcome};
  const Table& table = variant.result->waveforms;
  if (variant.differences.empty() || table.rows.size() < 2) return curves;
  for (std::size_t i = 1; i < std::min<std::size_t>(table.columns.size(), 9); ++i)
    curves.push_back({table.columns[0], table.columns[i], table.column(0), table.column(i)});
  return curves;
}

Json charts_of(const std::vector<Variant>& variants, UnitSystem units) {
  const std::string accuracy = "difference (floor 1e-12)";
  Json by_solves =
      make_chart("Cost against accuracy: solves", "fluid solves per step", accuracy, "scatter");
  Json by_time = make_chart("Cost against accuracy: time", "time (s)", accuracy, "scatter");
  Json iterations = make_chart("Iterations per step", "time (s)", "iterations", "log");
  Json residuals = make_chart("Residual history of the hardest step", "iteration",
                              "relative residual", "log-log");
  std::map<std::string, Json> outcomes;
  for (std::size_t i = 0; i < variants.size(); ++i) {
    const Variant& variant = variants[i];
    const auto add = [&](Json& chart, const ThinnedCurve& curve) {
      chart["series"].push_back(curve.series(fmt::format("{}. {}", i + 1, variant.name)));
      chart["series"].back()["look"] = i;
    };
    if (variant.iterations.most > 0) {
      if (variant.figure("time_step") > 0) add(iterations, variant.iterations.per_step);
      add(residuals, variant.iterations.residuals.at(variant.iterations.hardest_step));
    }
    if (variant.status != "completed" || !variant.result) continue;
    for (const auto& [chart, cost] :
         {std::pair(&by_solves, "fluid_solves_per_step"), std::pair(&by_time, "seconds")}) {
      if (!variant.difference || !(variant.figure(cost) > 0)) continue;
      // The finest model is the measure of the others, and has no accuracy to show.
      if (!variant.differences.empty() && *variant.difference == 0) continue;
      ThinnedCurve point;
      point.add(variant.figure(cost), std::max(*variant.difference, 1e-12));
      add(*chart, point);
    }
    for (const Outcome& outcome : curves_of(variant)) {
      Json& chart = outcomes[outcome.ordinate.name];
      if (chart.is_null())
        chart =
            make_chart(fmt::format("The {}, overlaid", outcome.ordinate.name),
                       axis_label(outcome.abscissa, units), axis_label(outcome.ordinate, units));
      ThinnedCurve curve;
      for (Index k = 0; k < outcome.x.size(); ++k) curve.add(outcome.x[k], outcome.y[k]);
      add(chart, curve);
    }
  }
  Json charts = Json::array();
  for (const Json* chart : {&by_solves, &by_time, &iterations, &residuals})
    if (!(*chart)["series"].empty()) charts.push_back(*chart);
  for (const auto& [name, chart] : outcomes) charts.push_back(chart);
  return charts;
}

}  // namespace

std::string comparison_heading(std::size_t width, const Problem& problem) {
  const auto figures = figures_of(problem);
  return text_line({"variant", "status", figures[0].heading, figures[1].heading, figures[2].heading,
                    "seconds", "difference", "from"},
                   width);
}

std::string comparison_line(const Variant& variant, std::size_t width, const Problem& problem) {
  return text_line(cells_of(variant, problem), width);
}

std::string comparison_notes(const std::vector<Variant>& variants) {
  std::string text;
  for (const auto& note : notes_of(variants)) text += note + '\n';
  return text;
}

std::string comparison_csv(const std::vector<Variant>& variants) {
  std::string text =
      "variant,status,fluid_solves_per_step,seconds,difference,iterations_per_step,"
      "most_iterations,unknowns,steps,energy_drift,folder,reason,"
      "pressure_difference,flow_difference,drop_difference,tawss_difference,reference\n";
  for (const Variant& variant : variants)
    text += fmt::format(
        "{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{}\n", csv_cell(variant.name),
        variant.status, number_or(variant.figure("fluid_solves_per_step"), "{}", ""),
        number_or(variant.figure("seconds"), "{}", ""),
        number_or(variant.difference.value_or(NAN), "{}", ""), variant.iterations.mean,
        variant.iterations.most, number_or(variant.figure("unknowns"), "{}", ""),
        number_or(variant.figure("steps"), "{}", ""),
        number_or(variant.figure("energy_drift"), "{}", ""), variant.folder,
        csv_cell(variant.reason), number_or(variant.figure("pressure_difference") / 100, "{}", ""),
        number_or(variant.figure("flow_difference") / 100, "{}", ""),
        number_or(variant.figure("drop_difference") / 100, "{}", ""),
        number_or(variant.figure("tawss_difference") / 100, "{}", ""),
        csv_cell(variant.difference ? variant.reference : ""));
  return text;
}

std::string comparison_report(const Document& document, const std::vector<Variant>& variants,
                              const Problem& problem) {
  const auto figures = figures_of(problem);
  Json table = {{"title", "Variants"},
                {"head",
                 {"", "variant", "status", figures[0].long_heading, figures[1].long_heading,
                  figures[2].long_heading, "time (s)", "difference", "from"}},
                {"rows", Json::array()}};
  for (const Variant& variant : variants) {
    auto cells = cells_of(variant, problem);
    cells.insert(cells.begin(), std::to_string(table["rows"].size() + 1));
    table["rows"].push_back(cells);
  }
  std::string text;
  for (const auto& [name, entry] : document.entries())
    text += fmt::format("{} = {}\n", name, entry.value.toml());
  return report_page({{"title", "Comparison: " + document.file().filename().string()},
                      {"warnings", notes_of(variants)},
                      {"tables", {table, settings_table(variants)}},
                      {"charts", charts_of(variants, units_of(document))},
                      {"case", text}});
}

}  // namespace intima
