#include <fmt/format.h>

#include "intima/coupling/relaxation.h"
#include "intima/drivers/problem.h"
#include "intima/drivers/problems/coupled/line_up.h"
#include "intima/drivers/problems/coupled/precice_settings.h"
#include "intima/drivers/problems/fsi/fsi_analysis.h"
#include "intima/drivers/problems/fsi/fsi_keys.h"
#include "intima/drivers/problems/fsi/fsi_simulation.h"
#include "intima/drivers/report/report.h"
#include "intima/drivers/report/report_page.h"

namespace intima {
namespace {

constexpr std::size_t most_facts = 12;

std::vector<Assignments> fsi_line_up(const Settings& settings) {
  fsi_problem().make(settings, {});
  const bool steady = settings.flag("time.steady");
  if (!steady && settings.used().contains("coupling.scheme"))
    return coupling_line_up(settings, true);
  std::vector<Assignments> variants;
  if (settings.used().contains("coupling.relaxation")) {
    for (const auto& [name, entry] : relaxations().entries())
      variants.push_back({"coupling.relaxation=" + name});
    return variants;
  }
  if (steady)
    return {{"solver.tolerance=1e-10"}, {"solver.tolerance=1e-6"}, {"solver.tolerance=1e-3"}};
  if (!settings.used().contains("time.scheme"))
    return {{"solid.alpha=0"}, {"solid.alpha=0.1"}, {"solid.alpha=0.25"}};
  return {{"time.scheme=crank-nicolson"}, {"time.scheme=bdf2"}, {"time.scheme=backward-euler"}};
}

Assignments fsi_reference(const Document& document) {
  const Settings settings = validate_case(document);
  if (settings.flag("time.steady")) return {"coupling.tolerance=1e-10"};
  const bool is_open =
      !settings.named_tables("outlet").empty() || document.sections().contains("outlet");
  return {is_open ? "coupling.scheme=dirichlet-neumann" : "coupling.scheme=monolithic",
          "coupling.relaxation=iqn-imvj", "coupling.tolerance=1e-10"};
}

void add_fsi_facts(const Json& summary, Facts& facts) {
  const UnitSystem units = summary["units"] == "cgs" ? UnitSystem::cgs : UnitSystem::si;
  if (summary.contains("largest_displacement"))
    facts.emplace_back("largest displacement",
                       fmt::format("{:.4g} {}", figure_of(summary, "largest_displacement"),
                                   unit_name(dimension::length, units)));
  if (summary["status"] != "completed" || !summary.contains("probes")) return;
  for (std::size_t count = 0; const auto& [name, value] : summary["probes"].items()) {
    if (++count > most_facts || !std::isfinite(figure_of(summary["probes"], name))) continue;
    const Json swing = summary.value("oscillations", Json::object()).value(name, Json());
    const std::string unit = summary.value("probe_units", Json::object()).value(name, "");
    if (swing.is_null() || swing["frequency"] == 0)
      facts.emplace_back(name, fmt::format("{:.6g} {}", value.template get<double>(), unit));
    else
      facts.emplace_back(
          name, fmt::format("{:.5g} ± {:.5g} {} at {:.4g} Hz", figure_of(swing, "mean"),
                            figure_of(swing, "amplitude"), unit, figure_of(swing, "frequency")));
  }
}

void draw_fsi(Report& report) {
  const RunRecord& record = report.record();
  if (!record.timeline.steady()) {
    report.chart_places("probes", "Probes");
    if (std::ranges::count(record.series, "means", &Table::name) > 0)
      report.chart_places("means", "Means by volume");
    if (const Table& swings = report.final_table("oscillations"); !swings.rows.empty())
      report.list(swings, "Over the last period");
  }
  if (std::ranges::count(record.series, "iterations", &Table::name) > 0) report.chart_iterations();
}

}  // namespace

Problem fsi_problem() {
  return {.name = "fsi",
          .help = "fluids and elastic solids of any shape, from a mesh.",
          .keys = fsi_keys,
          .make = make_fsi_simulation,
          .line_up = fsi_line_up,
          .same_reference =
              [](const std::string& key) {
                return key.starts_with("coupling.") && key != "coupling.mapping" &&
                       key != "coupling.geometry";
              },
          .telling_keys = {"coupling.scheme", "coupling.relaxation", "coupling.robin"},
          .files = {"probes.csv", "iterations.csv", "oscillations.csv", "fluid.pvd", "solid.pvd"},
          .add_facts = add_fsi_facts,
          .draw = draw_fsi,
          .occasional_files = {"means.csv"},
          .settings = [](const Document& document,
                         const Keys& keys) { return settings_under_precice(document, keys); },
          .reference_of = fsi_reference,
          .model_keys = {"fluid.model", "fluid.domain", "mesh.cell_size", "coupling.scheme"},
          .analyse = analyse_fsi};
}

}  // namespace intima
