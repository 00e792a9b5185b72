// What the report and `compare` show of a vessel.
#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/drivers/problems/coupled/coupled_simulation.h"
#include "intima/drivers/problems/coupled/line_up.h"
#include "intima/drivers/problems/coupled/shared_report.h"
#include "intima/drivers/problems/network/network_problem.h"
#include "intima/drivers/problems/vessel/plane/plane_vessel.h"
#include "intima/drivers/problems/vessel/sides/precice_case.h"
#include "intima/drivers/problems/vessel/vessel_analysis.h"
#include "intima/drivers/problems/vessel/vessel_keys.h"
#include "intima/drivers/problems/vessel/volume/volume_vessel.h"
#include "intima/drivers/report/report.h"
#include "intima/meshes/volumes/volume_geometry.h"
#include "intima/quantities/recording/results.h"

namespace intima {
namespace {

std::unique_ptr<Simulation> make_vessel(const Settings& settings, const Context& context) {
  const int dimension = dimension_of(settings);
  if (dimension == 1) return make_line_vessel(settings, context);
  return std::make_unique<CoupledSimulation>(dimension == 2
                                                 ? make_plane_vessel(settings, context)
                                                 : make_volume_vessel(settings, context));
}

Settings vessel_settings(const Document& document, const Keys& keys) {
  return has_own_solver(document) ? settings_with_own_solvers(document, keys)
                                  : settings_with_precice(document, keys);
}

/// A user's own solver need not be able to join one linear system.
Assignments reference_of(const Document& document) {
  if (!has_own_solver(document)) return {"coupling.scheme=monolithic"};
  return {"coupling.scheme=dirichlet-neumann", "coupling.relaxation=iqn-ils",
          "coupling.tolerance=1e-9"};
}

std::vector<Assignments> vessel_line_up(const Settings& settings) {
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
  return coupling_line_up(settings, !volume);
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

void draw_vessel(Report& report) {
  if (report.record().summary.contains("vessels")) return draw_network(report);
  const bool steady = report.record().timeline.steady();
  const bool volume = !report.record().final_fields.empty();
  if (volume) {
    using Columns = std::vector<Table::Column>;
    Columns shown =
        steady ? Columns{{"mean_shear_stress", dimension::pressure}, {"mean_pressure_mmHg"}}
               : Columns{{"tawss", dimension::pressure},
                         {"osi"},
                         {"systolic_pressure_mmHg"},
                         {"mean_pressure_mmHg"},
                         {"displacement_range", dimension::length}};
    for (const Table::Column& added : added_wall_means()) shown.push_back(added);
    report.draw_surface(report.record().final_fields[0], shown, marks_of(report.record()));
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
    for (const Table::Column& added : added_wall_means())
      report.chart_columns(wall, added.name, "Along the wall: " + spoken(added.name),
                           spoken(added.name), "line");
  }
  draw_closing_parts(report);
}

}  // namespace

Problem vessel_problem() {
  return {.name = "vessel",
          .help = "blood flow in a compliant vessel.",
          .keys = vessel_keys,
          .make = make_vessel,
          .line_up = vessel_line_up,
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
                               "network.pvd", "vessel_statistics.csv", "means.csv"},
          .fidelity_key = "geometry.dimension",
          .settings = vessel_settings,
          .reference_of = reference_of,
          .model_keys = {"fluid.model", "fluid.domain", "wall.reference_pressure", "wall.support",
                         "wall.tethering", "time.start", "coupling.scheme"},
          .analyse = analyse_vessel};
}

}  // namespace intima
