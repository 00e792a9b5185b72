// What the report and `compare` show of a vessel.
#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/drivers/problems/network/network_problem.h"
#include "intima/drivers/problems/vessel/precice/precice_case.h"
#include "intima/drivers/problems/vessel/vessel_simulation.h"
#include "intima/drivers/problems/vessel/volume/volume_simulation.h"
#include "intima/drivers/report/report.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/volumes/volume_geometry.h"

namespace intima {
namespace {

std::unique_ptr<Simulation> make_vessel(const Settings& settings, const Context& context) {
  if (is_line(settings)) return make_line_vessel(settings, context);
  if (is_volume(settings)) return make_volume_vessel(settings, context);
  try {
    return (settings.flag("time.steady") ? make_steady_vessel : make_unsteady_vessel)(settings,
                                                                                      context);
  } catch (const NotPlane&) {
    if (settings.has("geometry.dimension")) throw;
    return make_volume_vessel(settings, context);
  }
}

Settings vessel_settings(const Document& document, const Keys& keys) {
  return (has_own_solver(document) ? settings_with_own_solvers : settings_with_precice)(document,
                                                                                        keys);
}

/// A user's own solver need not be able to join one linear system.
Assignments reference_of(const Document& document) {
  if (!has_own_solver(document)) return {"coupling.scheme=monolithic"};
  return {"coupling.scheme=dirichlet-neumann", "coupling.relaxation=iqn-ils",
          "coupling.tolerance=1e-9"};
}

std::vector<Assignments> line_up(const Settings& settings) {
  if (is_line(settings)) return network_problem().line_up(settings);
  const bool volume = is_volume(settings);
  if (volume && settings.flag("time.steady"))
    return {{"solver.tolerance=1e-9"}, {"solver.tolerance=1e-6"}, {"solver.tolerance=1e-3"}};
  if (volume && settings.text("wall.model") == "rigid")
    return {{"time.scheme=bdf2"}, {"time.scheme=backward-euler"}};
  // Without a coupling to vary, the discretisation is varied, from the finest down.
  if (settings.flag("time.steady"))
    return {{"fluid.degree=4"}, {"fluid.degree=3"}, {"fluid.degree=2"}};
  if (settings.text("wall.model") == "rigid")
    return {{"time.scheme=crank-nicolson"}, {"time.scheme=bdf2"}, {"time.scheme=backward-euler"}};
  const std::string scheme = "coupling.scheme=";
  const std::string relaxation = "coupling.relaxation=";
  std::vector<Assignments> variants = {{scheme + "monolithic"}};
  for (const auto& [name, entry] : relaxations().entries()) {
    if (name == "none") continue;
    variants.push_back({scheme + "dirichlet-neumann", relaxation + name});
    // Room for the slow ones to converge in most cases, and a bound on their time in the rest.
    if ((name == "constant" || name == "aitken") && !settings.has("coupling.max_iterations"))
      variants.back().emplace_back("coupling.max_iterations=600");
  }
  if (precice::is_installed()) variants.push_back({scheme + "precice"});
  variants.push_back({scheme + "robin-neumann", "coupling.robin=wall-operator"});
  for (const char* name : {"none", "iqn-ils"})
    variants.push_back({scheme + "robin-neumann", "coupling.robin=wall-mass", relaxation + name});
  if (!volume) variants.push_back({scheme + "projection"});
  variants.push_back({scheme + "explicit-dirichlet-neumann"});
  for (const char* order : {"coupling.extrapolation=0", "coupling.extrapolation=1"})
    variants.push_back({scheme + "explicit-robin-neumann", order});
  return variants;
}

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

/// The caps and the probes, by name.
std::vector<std::pair<std::string, Point3>> marks_of(const RunRecord& record) {
  std::vector<std::pair<std::string, Point3>> marks;
  for (const Json& section : record.summary["sections"]) {
    std::string name = section["name"];
    if (std::ssize(marks) >= record.settings.count("probe")) name.erase(name.rfind(" end"));
    marks.emplace_back(name, Point3(section["x"].get<double>(), section["y"].get<double>(),
                                    section["z"].get<double>()));
  }
  return marks;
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

void draw_vessel(Report& report) {
  const bool steady = report.record().timeline.steady();
  const bool volume = !report.record().final_fields.empty();
  const bool lines = report.record().summary.contains("vessels");
  if (lines) {
    draw_network(report);
  } else if (volume) {
    using Columns = std::vector<Table::Column>;
    report.draw_surface(
        report.record().final_fields[0],
        steady ? Columns{{"mean_shear_stress", dimension::pressure}, {"mean_pressure_mmHg"}}
               : Columns{{"tawss", dimension::pressure},
                         {"osi"},
                         {"systolic_pressure_mmHg"},
                         {"mean_pressure_mmHg"},
                         {"displacement_range", dimension::length}},
        marks_of(report.record()));
    if (has_flow(report.record().summary)) {
      report.list(report.final_table("face_statistics"),
                  "Flow splits, and pressures against the inlet's");
      if (!steady) report.chart_places("faces", "Inlets and outlets");
    }
    if (!steady) report.chart_places("probes", "Probes");
  } else if (steady) {
    report.chart_each_column(report.final_table("wall"));
    report.chart_each_column(report.final_table("axis"));
  } else {
    report.chart_places("probes", "Probes");
    const Table& wall = report.final_table("wall_statistics");
    report.chart_columns(wall, "_mmHg", "Pressure along the wall", "pressure (mmHg)", "line");
    report.chart_columns(wall, "tawss", "Time-averaged wall shear stress", "TAWSS", "from-zero");
    report.chart_columns(wall, "osi", "Oscillatory shear index", "OSI", "from-zero");
  }
  const Settings& settings = report.record().settings;
  if (steady || (settings.used().contains("coupling.scheme") &&
                 (settings.text("coupling.scheme") != "monolithic" ||
                  settings.used().contains("coupling.relaxation"))))
    report.chart_iterations();
  if (report.record().summary.contains("tuning"))
    report.list(tuned_outlets(report.record()), "The tuned Windkessels, as in outlets.toml");
  Table sections = report.final_table("section_statistics");
  // A network's many outlets are in its list of flow splits.
  if (lines)
    sections.labels.resize(
        std::min<std::size_t>(sections.labels.size(), settings.count("probe") + 3));
  report.tabulate(steady ? means_of(sections) : sections, "At the probes and the ends");
}

}  // namespace

Problem vessel_problem() {
  return {.name = "vessel",
          .help = "blood flow in a compliant vessel.",
          .keys = vessel_keys,
          .make = make_vessel,
          .line_up = line_up,
          .reference = {"coupling.scheme=monolithic"},
          .same_reference =
              [](const std::string& key) {
                if (key == "wall.solver" || key == "fluid.solver") return true;
                return key.starts_with("coupling.") && key != "coupling.transpiration" &&
                       key != "coupling.load" && key != "coupling.mapping";
              },
          .telling_keys = {"coupling.scheme", "coupling.relaxation", "coupling.robin",
                           "wall.solver", "fluid.solver"},
          .files = {"probes.csv", "balance.csv", "iterations.csv", "cycles.csv", "wall.csv",
                    "axis.csv", "wall_statistics.csv", "section_statistics.csv", "fluid.pvd",
                    "wall.pvd", "faces.csv", "wall_statistics.vtu"},
          .add_facts = add_vessel_facts,
          .draw = draw_vessel,
          .occasional_files = {"face_statistics.csv", "mesh.vtu", "outlets.toml", "solid.pvd",
                               "network.pvd", "vessel_statistics.csv"},
          .fidelity_key = "geometry.dimension",
          .settings = vessel_settings,
          .reference_of = reference_of,
          .model_keys = {"fluid.model", "fluid.domain", "wall.reference_pressure", "wall.support",
                         "wall.tethering", "time.start", "coupling.scheme"}};
}

}  // namespace intima
