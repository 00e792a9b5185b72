// What the report and `compare` show of a network.
#include "intima/drivers/problems/network/network_problem.h"

#include <fmt/format.h>

#include "intima/coupling/relaxation.h"
#include "intima/drivers/problems/coupled/shared_report.h"
#include "intima/drivers/problems/network/network_keys.h"
#include "intima/drivers/report/report.h"
#include "intima/quantities/recording/results.h"

namespace intima {
namespace {

std::vector<Assignments> network_line_up(const Settings& settings) {
  const auto& entries = settings.document().entries();
  if (std::any_of(entries.begin(), entries.end(),
                  [](const auto& entry) { return entry.first.ends_with(".case"); })) {
    std::vector<Assignments> variants = {{"coupling.relaxation=iqn-ils"}};
    for (const auto& [name, entry] : relaxations().entries())
      if (name != "iqn-ils") variants.push_back({"coupling.relaxation=" + name});
    return variants;
  }
  if (settings.flag("time.steady"))
    return {{"solver.tolerance=1e-10"}, {"solver.tolerance=1e-6"}, {"solver.tolerance=1e-3"}};
  return {{"fluid.scheme=high-order"}, {"fluid.scheme=lax-wendroff"}, {"fluid.scheme=upwind"}};
}

void add_network_facts(const Json& summary, Facts& facts) {
  facts.emplace_back("vessels", fmt::format("{}, in {} cells", summary["vessels"].dump(),
                                            summary["cells"].dump()));
  add_vessel_facts(summary, facts);
  if (summary.contains("foot_to_foot_velocity"))
    facts.emplace_back("foot to foot", fmt::format("{:.3g} {} along the main line",
                                                   figure_of(summary, "foot_to_foot_velocity"),
                                                   summary["units"] == "cgs" ? "cm/s" : "m/s"));
  if (!summary.contains("resolved")) return;
  for (const auto& [name, own] : summary["resolved"].items())
    facts.emplace_back(
        "resolved", name + (own.contains("unused_sections")
                                ? ", without its own " + own["unused_sections"].get<std::string>()
                                : ""));
}

/// Puts the two axes along which the network is widest first.
Eigen::Matrix3d widest_axes(const Eigen::Matrix3Xd& points) {
  const Eigen::Vector3d spans = points.rowwise().maxCoeff() - points.rowwise().minCoeff();
  std::array<int, 3> order = {0, 1, 2};
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return spans[a] > spans[b]; });
  Eigen::Matrix3d axes = Eigen::Matrix3d::Zero();
  for (int row = 0; row < 3; ++row) axes(row, order[row]) = 1;
  return axes;
}

void draw_vessels(Report& report) {
  const RunRecord& record = report.record();
  Field field = record.final_fields[0];
  const bool placed = record.summary["drawn_to_scale"];
  const Eigen::Matrix3d axes = placed ? widest_axes(field.points) : Eigen::Matrix3d::Identity();
  field.points = axes * field.points;
  std::vector<std::pair<std::string, Eigen::Vector3d>> marks;
  for (const Json& section : record.summary["sections"])
    if (section.contains("drawn_at"))
      marks.emplace_back(section["name"],
                         axes * to_vector(section["drawn_at"].get<std::vector<double>>()));
  std::vector<Table::Column> shown = {{"pulse_pressure_mmHg"},
                                      {"mean_pressure_mmHg"},
                                      {"pulse_wave_velocity", dimension::velocity},
                                      {"tawss", dimension::pressure},
                                      {"osi"}};
  if (record.timeline.steady()) shown.erase(shown.begin());
  for (const Table::Column& added : added_wall_means()) shown.push_back(added);
  report.draw_lines(field, shown, report.final_table("vessel_statistics").labels, marks,
                    {placed ? "position" : "distance from the inlet", dimension::length});
}

void draw_segments(Report& report) {
  if (!report.record().summary.contains("resolved")) return;
  for (const auto& [name, own] : report.record().summary["resolved"].items())
    for (const Table& table : report.record().final_tables)
      if (table.name == own["files"].get<std::string>() + "wall_statistics" &&
          own["units"] == report.record().summary["units"]) {
        report.chart_columns(table, "_mmHg", "Pressure along " + name, "pressure (mmHg)", "line");
        report.chart_columns(table, "tawss", "Time-averaged wall shear stress along " + name,
                             "TAWSS", "from-zero");
      }
}

}  // namespace

void draw_network(Report& report) {
  const RunRecord& record = report.record();
  draw_vessels(report);
  if (!record.timeline.steady()) {
    const int steps = record.summary["steps"];
    const int from =
        record.summary.contains("periodic") ? std::max(steps - record.timeline.cycle_steps, 0) : 0;
    const std::string stretch = from > 0 ? ", in the last cycle" : "";
    std::vector<std::string> charted = {"pressure", "flow", "velocity", "displacement"};
    for (const Quantity<WallState>& quantity : quantities<WallState>())
      if (quantity.is_added()) charted.push_back(spoken(quantity.name));
    report.chart_places("probes", "Probes" + stretch, record.timeline.time(from), charted);
    if (record.summary["sections"].size() <=
        record.settings.count("probe") + (record.settings.count("probe") > 0 ? 4U : 64U))
      report.chart_places("faces", "Inlets and outlets" + stretch, record.timeline.time(from), {});
  }
  for (const Table& table : record.final_tables)
    if (table.name == "wall_statistics")
      report.chart_columns(table, record.timeline.steady() ? "mean_pressure_mmHg" : "_mmHg",
                           "Pressure along the wall", "pressure (mmHg)", "line");
  draw_segments(report);
  if (record.summary["sections"].size() > record.settings.count("probe") + 2U)
    report.list(report.final_table("face_statistics"),
                "Flow splits, and pressures against the inlet's");
  draw_closing_parts(report);
}

Problem network_problem() {
  return {.name = "network",
          .help = "pulse waves in a network of vessels in 1D, some of which may be resolved.",
          .keys = network_keys,
          .make = make_network,
          .line_up = network_line_up,
          .telling_keys = {"fluid.scheme", "coupling.relaxation"},
          .files = {"probes.csv", "faces.csv", "balance.csv", "iterations.csv", "cycles.csv",
                    "section_statistics.csv", "face_statistics.csv", "vessel_statistics.csv",
                    "wall_statistics.vtu", "network.pvd"},
          .add_facts = add_network_facts,
          .draw = draw_network,
          .occasional_files = {"outlets.toml", "wall.csv", "wall_statistics.csv", "means.csv"},
          .model_keys = {"fluid.model", "wall.reference_pressure", "time.start"}};
}

}  // namespace intima
