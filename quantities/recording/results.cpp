#include "intima/quantities/recording/results.h"

#include <nlohmann/json.hpp>

#include "intima/core/numerics/communicator.h"
#include "intima/quantities/recording/field_quantities.h"
#include "intima/quantities/recording/line_field.h"

namespace intima {
namespace {

Table probes_row(const Recorder& recorder, double time, bool headed) {
  const Observer& observer = recorder.observer();
  Table table{"probes", {{"time", dimension::time}}, {{time}}};
  // Those that only some models have come after all others.
  for (const bool recorded : {true, false}) {
    std::vector<Statistics::Column> columns;
    for (const auto& quantity : recorder.sections().quantities)
      if (quantity.recorded == recorded && quantity.shown &&
          (observer.facts.has_fluid || !quantity.of_fluid))
        columns.push_back({{quantity.name, quantity.dimension},
                           recorder.sections().latest(quantity, observer.sections)});
    for (Index probe = 0; probe < std::ssize(observer.sections.probes); ++probe) {
      for (const auto& [heading, values] : columns) {
        if (headed)
          table.columns.push_back(
              {observer.sections.probes[probe] + "." + heading.name, heading.dimension});
        table.rows[0].push_back(values[probe]);
      }
    }
  }
  return table;
}

Table faces_row(const Observer& observer, double time, bool headed) {
  const SectionState& sections = observer.sections;
  Table table{"faces", {{"time", dimension::time}}, {{time}}};
  for (Index row = std::ssize(sections.probes); const std::string& name : sections.ends) {
    if (headed)
      table.columns.insert(table.columns.end(),
                           {{name + ".flow", dimension::flow(observer.facts.axisymmetric)},
                            {name + ".pressure", dimension::pressure}});
    table.rows[0].push_back(sections.flow[row]);
    table.rows[0].push_back(sections.pressure[row++]);
  }
  return table;
}

Table balance_row(const Observer& observer, double time) {
  const auto [inflow, outflow, volume_rate, energy] = observer.balance();
  const Dimension rate = dimension::flow(observer.facts.axisymmetric);
  Table table{
      "balance",
      {{"time", dimension::time}, {"inflow", rate}, {"outflow", rate}, {"volume_rate", rate}},
      {{time, inflow, outflow, volume_rate}}};
  if (energy)
    table.add_column("energy", dimension::pressure * rate * dimension::time,
                     Vector::Constant(1, *energy));
  return table;
}

template <typename State>
bool has_added(const std::vector<Quantity<State>>& list) {
  return std::ranges::any_of(
      list, [](const auto& quantity) { return quantity.is_added() && quantity.measure; });
}

/// By volume, of those that are not built in.
template <typename State>
void add_means(const std::string& region, const std::vector<Quantity<State>>& list,
               const State& state, Table& table) {
  for (const Quantity<State>& quantity : list) {
    if (!quantity.is_added() || !quantity.measure) continue;
    const Vector values = quantity.measure(state);
    const bool applies = values.size() == state.volumes.size();
    Vector sums =
        Point3(applies ? state.volumes.dot(values) : 0, state.volumes.sum(), applies ? 0 : 1);
    if (state.cells.distributed) ranks::sum(sums);
    if (sums[2] == 0)
      table.add_column(region + "." + quantity.name, quantity.dimension, sums.head(1) / sums[1]);
  }
}

void append_columns(const Statistics& statistics, Index rows, Table& table) {
  for (const auto& [heading, values] : statistics.columns)
    table.add_column(heading.name, heading.dimension, values.head(rows));
}

Table section_table(const Statistics& statistics) {
  const SectionState& sections = statistics.sections;
  Table table{"section_statistics", {}, {}, "section", sections.probes};
  for (const std::string& name : sections.ends) table.labels.push_back(name + " end");
  const Index rows = std::ssize(table.labels);
  for (Index axis = 0; axis < sections.positions.rows(); ++axis)
    table.add_column(std::string(1, "xyz"[axis]), dimension::length,
                     sections.positions.row(axis).head(rows));
  append_columns(statistics, rows, table);
  return table;
}

/// For each end and each probe: its share of the inflow, and its pressure against the first
/// inlet's.
Table face_table(const Statistics& statistics) {
  const SectionState& sections = statistics.sections;
  Table table{"face_statistics", {}, {}, "face", sections.ends};
  table.labels.insert(table.labels.end(), sections.probes.begin(), sections.probes.end());
  const auto ends_first = [&](const std::string& name) {
    Vector values = statistics.column(name).head(std::ssize(table.labels));
    std::rotate(values.begin(), values.begin() + std::ssize(sections.probes), values.end());
    return values;
  };
  const auto over = [&](const Vector& values, double whole) -> Vector {
    return whole != 0 ? Vector(values / whole) : Vector::Zero(values.size());
  };
  const Vector flows = ends_first("mean_flow");
  const Vector mean = ends_first("mean_pressure");
  const Vector peak = ends_first("systolic_pressure");
  const double mmhg = statistics.mmhg();
  table.add_column("mean_flow", dimension::flow(statistics.facts.axisymmetric), flows);
  table.add_column("flow_share", dimension::none, over(flows, flows.head(sections.inlets).sum()));
  table.add_column("mean_pressure_mmHg", dimension::none, mean / mmhg);
  table.add_column("mean_pressure_drop_mmHg", dimension::none, (mean[0] - mean.array()) / mmhg);
  if (!statistics.facts.fluid.steady())
    table.add_column("systolic_pressure_drop_mmHg", dimension::none,
                     (peak[0] - peak.array()) / mmhg);
  table.add_column("pressure_ratio", dimension::none, over(mean, mean[0]));
  return table;
}

/// wall.csv and wall_statistics.csv.
void add_wall_tables(const Recorder& recorder, std::vector<Table>& tables) {
  const WallState& wall = recorder.observer().wall;
  Table latest{"wall"};
  latest.add_column("x", dimension::length, wall.along);
  Table statistics = latest;
  for (const Quantity<WallState>& quantity : recorder.wall().quantities)
    if (quantity.shown)
      latest.add_column(quantity.name, quantity.dimension, recorder.wall().latest(quantity, wall));
  statistics.name = "wall_statistics";
  statistics.add_column("radius", dimension::length, wall.radii);
  append_columns(recorder.statistics(Statistics::Place::wall_table), wall.radii.size(), statistics);
  tables.insert(tables.end(), {latest, statistics});
}

}  // namespace

std::vector<Table> measured_rows(const Recorder& recorder, double time, bool headed) {
  const Observer& observer = recorder.observer();
  std::vector<Table> tables = {probes_row(recorder, time, headed)};
  if (observer.facts.has_fluid) {
    if (observer.facts.dimension != 2) tables.push_back(faces_row(observer, time, headed));
    tables.push_back(balance_row(observer, time));
  }
  Table means{"means", {{"time", dimension::time}}, {{time}}};
  if (has_added(recorder.of_fluid()))
    add_means("fluid", recorder.of_fluid(), observer.fluid(), means);
  if (const auto solid = has_added(recorder.of_solid()) ? observer.solid() : std::nullopt)
    add_means("solid", recorder.of_solid(), *solid, means);
  if (means.columns.size() > 1) tables.push_back(std::move(means));
  return tables;
}

std::vector<Table> final_tables(const Recorder& recorder) {
  const Observer& observer = recorder.observer();
  const Statistics at_sections = recorder.statistics(Statistics::Place::sections);
  std::vector<Table> tables = {section_table(at_sections)};
  if (observer.facts.has_fluid && observer.facts.dimension != 2)
    tables.push_back(face_table(at_sections));
  if (observer.has_one_wall()) add_wall_tables(recorder, tables);
  observer.add_tables(at_sections, tables);
  return tables;
}

std::vector<Field> measured_fields(const Recorder& recorder) {
  const Observer& observer = recorder.observer();
  std::vector<Field> fields;
  if (observer.facts.has_fluid) {
    FluidState fluid = observer.fluid();
    fields.push_back(with_quantities(fluid.cells, recorder.of_fluid(), fluid));
  }
  // In 1D, fluid and wall lie on the same lines.
  if (observer.facts.dimension != 1) fields.push_back(observer.wall_cells());
  fields.back() =
      with_quantities(std::move(fields.back()), recorder.wall().quantities, observer.wall);
  if (const auto solid = observer.solid())
    fields.push_back(with_quantities(solid->cells, recorder.of_solid(), *solid));
  return fields;
}

std::vector<Field> final_fields(const Recorder& recorder) {
  const Observer& observer = recorder.observer();
  if (observer.facts.dimension == 2) return {};
  Field field = observer.wall_cells();
  field.name = "wall_statistics";
  if (observer.facts.dimension == 1)
    field.quantities.insert(field.quantities.end(), {{"x", observer.wall.along.transpose()},
                                                     {"radius", observer.wall.radii.transpose()}});
  for (const auto& [heading, values] : recorder.statistics(Statistics::Place::wall_map).columns)
    field.quantities.push_back({heading.name, values.transpose()});
  return {field};
}

void add_measured_figures(const Recorder& recorder, Json& summary) {
  const Observer& observer = recorder.observer();
  const Statistics at_sections = recorder.statistics(Statistics::Place::sections);
  const Table table = section_table(at_sections);
  Json listed = Json::array();
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    listed.push_back({{"name", table.labels[row]}});
    for (std::size_t i = 0; i < table.columns.size(); ++i)
      listed.back()[table.columns[i].name] = table.rows[row][i];
  }
  // The headline figures are the inlet's, and the means over the wall.
  const Json& at_inlet = listed[observer.sections.probes.size()];
  for (const char* name : {"systolic_pressure_mmHg", "diastolic_pressure_mmHg",
                           "mean_pressure_mmHg", "mean_reynolds", "peak_reynolds", "womersley"})
    if (at_inlet.contains(name)) summary[name] = at_inlet[name];
  const Statistics on_wall = recorder.statistics(Statistics::Place::wall_table);
  std::vector<Table::Column> means = added_wall_means();
  means.insert(means.begin(), {{"tawss"}, {"osi"}});
  for (const Table::Column& mean : means)
    if (const Vector values = on_wall.column(mean.name); values.size() > 0)
      summary[mean.name] = observer.wall.areas.dot(values) / observer.wall.areas.sum();
  if (at_inlet.contains("pulse_wave_velocity"))
    summary["pulse_wave_velocity"] = observer.facts.wave_speed;
  summary["largest_displacement_over_radius"] = recorder.strain();
  summary["sections"] = std::move(listed);
  if (observer.facts.fluid.steady() && observer.facts.dimension != 2) {
    const Vector pressures = recorder.at_ends().col(1);
    summary["pressure_drop"] = pressures[0] - pressures.minCoeff();
  }
  observer.add_figures(at_sections, summary);
}

std::vector<Table::Column> added_wall_means() {
  std::vector<Table::Column> columns;
  for (const Quantity<WallState>& quantity : quantities<WallState>())
    if (quantity.is_added()) columns.push_back({"mean_" + quantity.name, quantity.dimension});
  return columns;
}

}  // namespace intima
