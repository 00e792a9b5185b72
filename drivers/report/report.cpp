#include "intima/drivers/report/report.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include "intima/drivers/report/levels.h"
#include "intima/drivers/report/surface_view.h"

namespace intima {
namespace {

constexpr std::size_t most_places_shown = 16;
constexpr std::size_t most_rows_shown = 200;

const Table& table_named(const std::vector<Table>& tables, const std::string& name) {
  for (const Table& table : tables)
    if (table.name == name) return table;
  throw std::logic_error("the report asks for " + name + ".csv, which this run does not write");
}

Json column_curve(const Table& table, std::size_t column) {
  ThinnedCurve curve;
  for (const auto& row : table.rows) curve.add(row[0], row[column]);
  return curve.series(spoken(table.columns[column].name));
}

}  // namespace

const Table& Report::final_table(const std::string& name) const {
  return table_named(record_.final_tables, name);
}

void Report::chart_places(const std::string& series, const std::string& title) {
  chart_places(series, title, 0, {});
}

void Report::chart_places(const std::string& series, const std::string& title, double from,
                          const std::vector<std::string>& quantities) {
  const Table& layout = table_named(record_.series, series);
  // Many curves get fewer points each, so that the page stays small.
  std::vector<ThinnedCurve> curves(
      layout.columns.size(),
      ThinnedCurve(std::clamp<std::size_t>(60000 / layout.columns.size(), 12, 1200)));
  for_each_row(
      record_.folder / (series + ".csv"),
      [&](const std::vector<double>& row) {
        for (std::size_t i = 1; i < std::min(row.size(), curves.size()); ++i)
          curves[i].add(row[0], row[i]);
      },
      from);
  Json by_quantity = Json::object();
  std::map<std::string, std::size_t> counts;
  for (std::size_t i = 1; i < curves.size(); ++i) {
    const auto& [name, dimension] = layout.columns[i];
    const std::string quantity = spoken(name.substr(name.rfind('.') + 1));
    if (!quantities.empty() && std::count(quantities.begin(), quantities.end(), quantity) == 0)
      continue;
    const std::size_t part = counts[quantity]++ / most_places_shown;
    const std::string heading =
        fmt::format("{}: {}{}", title, quantity, part > 0 ? fmt::format(" ({})", part + 1) : "");
    Json& chart = by_quantity[heading];
    if (chart.is_null()) chart = make_chart(heading, "time (s)", label_of(quantity, dimension));
    chart["legend"] = true;  // Also for a single place.
    chart["series"].push_back(curves[i].series(name.substr(0, name.rfind('.'))));
  }
  for (const std::string& quantity : quantities.empty() ? std::vector{std::string()} : quantities)
    for (const auto& [heading, chart] : by_quantity.items())
      if (heading.starts_with(fmt::format("{}: {}", title, quantity))) charts_.push_back(chart);
}

void Report::chart_last_column(const std::string& series, const std::string& title) {
  const auto& [name, dimension] = table_named(record_.series, series).columns.back();
  ThinnedCurve curve;
  for_each_row(record_.folder / (series + ".csv"),
               [&](const std::vector<double>& row) { curve.add(row[0], row.back()); });
  charts_.push_back(make_chart(title, "time (s)", label_of(name, dimension)));
  charts_.back()["series"].push_back(curve.series(name));
}

void Report::chart_iterations() {
  const int steps = record_.summary["steps"];
  const auto file = record_.folder / (table_named(record_.series, "iterations").name + ".csv");
  const auto history = read_iterations(file, {1, steps / 4, steps / 2});
  if (!record_.timeline.steady()) {
    charts_.push_back(make_chart("Iterations per step", "time (s)", "iterations", "count"));
    charts_.back()["series"].push_back(history.per_step.series("iterations"));
  }
  charts_.push_back(make_chart("Residual histories", "iteration", "relative residual", "log"));
  for (const auto& [step, curve] : history.residuals)
    charts_.back()["series"].push_back(curve.series(
        fmt::format("step {}{}", step, step == history.hardest_step ? " (hardest)" : "")));
}

void Report::chart_columns(const Table& table, const std::string& ending, const std::string& title,
                           const std::string& label, const std::string& style) {
  Json chart;
  for (std::size_t i = 1; i < table.columns.size(); ++i) {
    if (!table.columns[i].name.ends_with(ending)) continue;
    if (chart.is_null())
      chart = make_chart(title, axis_label(table.columns[0], record_.settings.units()),
                         label_of(label, table.columns[i].dimension), style);
    chart["series"].push_back(column_curve(table, i));
  }
  if (!chart.is_null()) charts_.push_back(chart);
}

void Report::chart_each_column(const Table& table) {
  for (std::size_t i = 1; i < table.columns.size(); ++i) {
    if (std::all_of(table.rows.begin(), table.rows.end(), [i](auto& row) { return row[i] == 0; }))
      continue;
    const std::string name = spoken(table.columns[i].name);
    charts_.push_back(make_chart(fmt::format("Along the {}: {}", table.name, name),
                                 axis_label(table.columns[0], record_.settings.units()),
                                 label_of(name, table.columns[i].dimension)));
    charts_.back()["series"].push_back(column_curve(table, i));
  }
}

void Report::draw_surface(const Field& field, const std::vector<Table::Column>& shown,
                          const std::vector<std::pair<std::string, Eigen::Vector3d>>& marks) {
  const SurfaceView view(field);
  surface_ = view.shape();
  for (const auto& [name, point] : marks) surface_["marks"].push_back(view.mark(name, point));
  for (const auto& [name, dimension] : shown)
    for (const Field::Quantity& quantity : field.quantities)
      if (quantity.name == name && (surface_["quantities"].empty() || !quantity.values.isZero(0)))
        surface_["quantities"].push_back(
            view.quantity(label_of(spoken(name), dimension), quantity.values.row(0)));
}

void Report::draw_lines(const Field& field, const std::vector<Table::Column>& shown,
                        const std::vector<std::string>& names,
                        const std::vector<std::pair<std::string, Eigen::Vector3d>>& marks,
                        const Table::Column& across) {
  const auto levels = [](const Vector& values, int count) -> Json {
    const double lowest = values.minCoeff();
    const double highest = values.maxCoeff();
    return {{"lowest", lowest},
            {"highest", highest},
            {"levels", count},
            {"values", in_levels(values, lowest, highest, count)}};
  };
  surface_ = {{"x", levels(field.points.row(0), 4000)},
              {"y", levels(field.points.row(1), 4000)},
              {"across", label_of(across.name, across.dimension)},
              {"starts", Json::array()},
              {"marks", Json::array()}};
  // Each run of lines that join end to start is one stroke.
  for (std::size_t i = 0; i < field.simplices.size(); i += 2)
    if (i == 0 || field.simplices[i] != field.simplices[i - 1])
      surface_["starts"].push_back(field.simplices[i]);
  for (const auto& [name, point] : marks)
    surface_["marks"].push_back({{"name", name}, {"point", {point.x(), point.y()}}});
  for (const Field::Quantity& quantity : field.quantities) {
    if (quantity.name == "radius") surface_["radius"] = levels(quantity.values.row(0), 99);
    if (quantity.name != "vessel") continue;
    Json strokes = Json::array();
    for (const Json& start : surface_["starts"])
      strokes.push_back(names.at(std::lround(quantity.values(0, start.get<Index>()))));
    surface_["names"] = strokes;
  }
  for (const auto& [name, dimension] : shown)
    for (const Field::Quantity& quantity : field.quantities)
      if (quantity.name == name && (surface_["quantities"].empty() || !quantity.values.isZero(0))) {
        surface_["quantities"].push_back(levels(quantity.values.row(0), 255));
        surface_["quantities"].back()["label"] = label_of(spoken(name), dimension);
      }
}

void Report::tabulate(const Table& table, const std::string& title) {
  const std::size_t shown = std::min(table.labels.size(), most_places_shown);
  Json data = {{"title", title}, {"head", {""}}, {"rows", Json::array()}};
  for (std::size_t row = 0; row < shown; ++row) data["head"].push_back(table.labels[row]);
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    Json cells = {label_of(spoken(table.columns[i].name), table.columns[i].dimension)};
    for (std::size_t row = 0; row < shown; ++row)
      cells.push_back(fmt::format("{:.4g}", table.rows[row][i]));
    data["rows"].push_back(cells);
  }
  tables_.push_back(data);
}

void Report::list(const Table& table, const std::string& title) {
  Json data = {{"title", title}, {"head", {table.label_heading}}, {"rows", Json::array()}};
  for (const auto& [name, dimension] : table.columns)
    data["head"].push_back(label_of(spoken(name), dimension));
  if (table.rows.size() > most_rows_shown)
    data["title"] =
        fmt::format("{} (the first {} of {})", title, most_rows_shown, table.rows.size());
  for (std::size_t row = 0; row < std::min(table.rows.size(), most_rows_shown); ++row) {
    Json& cells = data["rows"].emplace_back(Json::array({table.labels[row]}));
    for (const double value : table.rows[row]) cells.push_back(fmt::format("{:.4g}", value));
  }
  tables_.push_back(data);
}

std::string spoken(const std::string& name) {
  if (name == "tawss") return "time-averaged wall shear stress";
  if (name == "osi") return "oscillatory shear index";
  return boost::replace_all_copy(boost::replace_all_copy(name, "_mmHg", " (mmHg)"), "_", " ");
}

}  // namespace intima
