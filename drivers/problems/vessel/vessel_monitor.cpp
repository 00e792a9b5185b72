#include "intima/drivers/problems/vessel/vessel_monitor.h"

#include <nlohmann/json.hpp>

#include <cmath>
#include <numbers>

namespace intima {
namespace {

namespace dim = dimension;
using Window = StatisticsWindow::Kind;

// The columns of Reading::sections, and the sections that follow the probes.
enum SectionQuantity { displacement, wall_pressure, pressure, flow, shear_stress };
enum OwnSection { inlet, outlet, first_quarter, last_quarter, own_sections };

std::vector<double> section_positions(const VesselCase& description) {
  std::vector<double> positions = description.probe_positions;
  const VesselGeometry& geometry = description.model.geometry;
  for (const double fraction : {0.0, 1.0, 0.25, 0.75})
    positions.push_back(geometry.start + fraction * geometry.shape.length);
  return positions;
}

/// One quantity at the monitor's own sections, out of a statistic of all quantities and sections.
Vector at_own_sections(const Vector& statistic, SectionQuantity quantity, Index sections) {
  return statistic.segment((quantity + 1) * sections - own_sections, own_sections);
}

int statistics_cycle(const VesselCase& description) {
  return description.window.kind == Window::cycles ? description.timeline.cycle_steps : 0;
}

SparseMatrix values_at(const Curve& curve, std::vector<double> positions) {
  for (double& x : positions) x = curve.parameter_at(x);
  return curve.interpolation(positions);
}

Vector coordinates(const Curve& curve, int which) {
  return component_matrix(curve.points(), which).diagonal();
}

/// 0 where the shear keeps its sign, and 1/2 where it has no mean.
Vector oscillatory_shear_index(const Vector& mean, const Vector& magnitude) {
  return (magnitude.array() > 0).select((1 - mean.array().abs() / magnitude.array()).max(0) / 2, 0);
}

/// Adds the statistics of the pressure and the shear stress, which start at the given entries.
void add_clinical_columns(Table& table, const CycleStatistics& statistics, Index pressure,
                          Index shear, Index count, UnitSystem units) {
  const double mmhg = unit_factor("mmHg", dim::pressure, units);
  const std::array<std::pair<std::string, Vector>, 3> pressures = {
      {{"systolic_pressure", statistics.highest().segment(pressure, count)},
       {"diastolic_pressure", statistics.lowest().segment(pressure, count)},
       {"mean_pressure", statistics.mean().segment(pressure, count)}}};
  for (const auto& [name, values] : pressures) table.add_column(name, dim::pressure, values);
  for (const auto& [name, values] : pressures)
    table.add_column(name + "_mmHg", dim::none, values / mmhg);
  const Vector mean = statistics.mean().segment(shear, count);
  const Vector magnitude = statistics.mean_magnitude().segment(shear, count);
  table.add_column("mean_shear_stress", dim::pressure, mean);
  table.add_column("tawss", dim::pressure, magnitude);
  table.add_column("osi", dim::none, oscillatory_shear_index(mean, magnitude));
  table.add_column("displacement_range", dim::length,
                   (statistics.highest() - statistics.lowest()).head(count));
}

}  // namespace

VesselMonitor::VesselMonitor(const VesselCase& description, const Vessel& vessel)
    : case_(description),
      vessel_(vessel),
      positions_(section_positions(description)),
      section_values_(section_values(description.mesh, vessel.fluid.space(), positions_)),
      wall_to_sections_(values_at(vessel.wall.interface(), positions_)),
      fluid_to_sections_(values_at(vessel.fluid.interface(), positions_)),
      fluid_to_wall_(vessel.fluid.interface().interpolation(vessel.wall.interface().parameters())),
      wall_areas_(vessel.wall.interface().areas()),
      x_(coordinates(vessel.wall.interface(), 0)),
      radii_(coordinates(vessel.wall.interface(), 1)),
      reading_(read()),
      sections_(reading_.sections.reshaped(), statistics_cycle(description)),
      along_wall_(reading_.wall.reshaped(), statistics_cycle(description)),
      cycles_(5, description.timeline, description.periodic_tolerance) {}

VesselMonitor::Reading VesselMonitor::read() const {
  const Vector& eta = vessel_.wall.displacement();
  const Vector on_wall = vessel_.fluid.wall_pressure();
  const Vector shear = vessel_.fluid.wall_shear_stress();
  const Vector across = evaluate(section_values_, vessel_.fluid.solution());
  const Index n = std::ssize(positions_);
  Reading reading{Matrix(n, 5), Matrix(eta.size(), 3)};
  reading.sections << wall_to_sections_ * eta, fluid_to_sections_ * on_wall,
      across.head(n).array() + case_.model.fluid.reference_pressure, across.tail(n),
      fluid_to_sections_ * shear;
  reading.wall << eta, fluid_to_wall_ * on_wall, fluid_to_wall_ * shear;
  return reading;
}

void VesselMonitor::record(int step) {
  reading_ = read();
  sections_.record(reading_.sections.reshaped());
  along_wall_.record(reading_.wall.reshaped());
  const int cycle = statistics_cycle(case_);
  if (cycle > 0 && step % cycle == 0) window_start_ = step - cycle;
  if (case_.window.kind == Window::last_state || step == case_.window.first_step) {
    sections_.begin_anew();
    along_wall_.begin_anew();
    window_start_ = step;
  }
  if (step == case_.timeline.steps - (case_.timeline.steps + 9) / 10) late_wall_ = reading_.wall;
  if (case_.model.steady()) strain_ = 0;
  const auto ends = reading_.sections.bottomRows(own_sections);
  const double reference = case_.model.fluid.reference_pressure;
  Vector signals(5);
  signals << ends(inlet, pressure) - reference, ends(last_quarter, pressure) - reference,
      ends(inlet, flow), ends(outlet, flow), wall_areas_.dot(vessel_.wall.displacement());
  cycles_.record(step, signals);
  strain_ = std::max(strain_, reading_.wall.col(0).cwiseAbs().cwiseQuotient(radii_).maxCoeff());
}

double VesselMonitor::leak() const {
  const Index n = std::ssize(positions_);
  const Vector mean = at_own_sections(sections_.mean(), flow, n);
  const double passing = at_own_sections(sections_.mean_magnitude(), flow, n)[inlet];
  return passing > 0 ? (mean[inlet] - mean[outlet]) / passing : 0;
}

double VesselMonitor::late_change() const {
  if (late_wall_.size() == 0) return 0;
  const Eigen::Array3d changes = (reading_.wall - late_wall_).cwiseAbs().colwise().maxCoeff();
  const double pressures = std::max(
      (reading_.wall.col(1).array() - case_.model.fluid.reference_pressure).abs().maxCoeff(),
      1e-300);
  const double stresses = std::max(reading_.wall.col(2).cwiseAbs().maxCoeff(), 1e-4 * pressures);
  return std::max(changes[1] / pressures, changes[2] / stresses);
}

void VesselMonitor::checkpoint(State& state) {
  sections_.checkpoint(state, "statistics.sections");
  along_wall_.checkpoint(state, "statistics.wall");
  cycles_.checkpoint(state);
  state.keep("statistics.strain", strain_);
  if (!state.predates("statistics.start")) {
    state.keep("statistics.start", window_start_);
    state.keep("statistics.late_wall", late_wall_);
  }
  if (state.restoring()) reading_ = read();
}

Table VesselMonitor::probes(double time) const {
  const std::array<Table::Column, 5> quantities = {{{".displacement", dim::length},
                                                    {".wall_pressure", dim::pressure},
                                                    {".pressure", dim::pressure},
                                                    {".flow", dim::flow(case_.mesh.axisymmetric)},
                                                    {".shear_stress", dim::pressure}}};
  Table table{"probes", {{"time", dim::time}}, {{time}}};
  for (Index probe = 0; probe < std::ssize(case_.probe_names); ++probe) {
    for (Index q = 0; q < std::ssize(quantities); ++q) {
      table.columns.push_back(
          {case_.probe_names[probe] + quantities[q].name, quantities[q].dimension});
      table.rows[0].push_back(reading_.sections(probe, q));
    }
  }
  if (!case_.model.steady()) return table;
  const Matrix centre = on_axis(case_.probe_positions);
  for (Index probe = 0; probe < centre.rows(); ++probe)
    table.add_column(case_.probe_names[probe] + ".centreline_velocity", dim::velocity,
                     centre.block(probe, 0, 1, 1));
  return table;
}

/// The axial velocity and the pressure, as columns.
Matrix VesselMonitor::on_axis(const std::vector<double>& positions) const {
  std::vector<Point> points;
  points.reserve(positions.size());
  for (const double x : positions) points.emplace_back(x, 0);
  const PointValues at = point_values(vessel_.fluid.space(), points);
  Matrix values(points.size(), 2);
  values.col(0) = evaluate(at.velocity[0], vessel_.fluid.solution());
  values.col(1) = evaluate(at.pressure, vessel_.fluid.solution()).array() +
                  case_.model.fluid.reference_pressure;
  return values;
}

Table VesselMonitor::axis() const {
  const Vector x = coordinates(case_.mesh.curve(Boundary::axis, case_.model.fluid.degree), 0);
  const Matrix values = on_axis(to_list(x));
  Table table{"axis"};
  table.add_column("x", dim::length, x);
  table.add_column("velocity", dim::velocity, values.col(0));
  table.add_column("pressure", dim::pressure, values.col(1));
  return table;
}

Table VesselMonitor::balance(double time) const {
  const Dimension rate = dim::flow(case_.mesh.axisymmetric);
  return {"balance",
          {{"time", dim::time},
           {"inflow", rate},
           {"outflow", rate},
           {"volume_rate", rate},
           {"energy", dim::pressure * rate * dim::time}},
          {{time, vessel_.fluid.inflow(), vessel_.fluid.outflow(),
            wall_areas_.dot(vessel_.wall.velocity()), vessel_.energy()}}};
}

Table VesselMonitor::wall() const {
  Table table{"wall"};
  table.add_column("x", dim::length, x_);
  table.add_column("displacement", dim::length, reading_.wall.col(0));
  table.add_column("velocity", dim::velocity, vessel_.wall.velocity());
  table.add_column("pressure", dim::pressure, reading_.wall.col(1));
  table.add_column("shear_stress", dim::pressure, reading_.wall.col(2));
  return table;
}

Table VesselMonitor::wall_statistics() const {
  Table table{"wall_statistics"};
  table.add_column("x", dim::length, x_);
  table.add_column("radius", dim::length, radii_);
  add_clinical_columns(table, along_wall_, x_.size(), 2 * x_.size(), x_.size(), case_.units);
  return table;
}

Table VesselMonitor::section_statistics() const {
  const Index n = std::ssize(positions_);
  const Index shown = n - own_sections + 2;
  const VesselModel& model = case_.model;
  Table table{"section_statistics", {}, {}, "section", case_.probe_names};
  table.labels.insert(table.labels.end(), {"inlet end", "outlet end"});
  const Vector x = to_vector(positions_).head(shown);
  table.add_column("x", dim::length, x);
  add_clinical_columns(table, sections_, pressure * n, shear_stress * n, shown, case_.units);
  const Vector mean = sections_.mean().segment(flow * n, shown);
  const Vector peak = sections_.highest().cwiseMax(-sections_.lowest()).segment(flow * n, shown);
  const Vector per_flow = x.unaryExpr([&](double at) {
    return model.fluid.density * model.radius(at) * (model.fluid.no_slip_axis ? 1 : 2) /
           (model.fluid.viscosity * model.area(at));
  });
  table.add_column("mean_flow", dim::flow(case_.mesh.axisymmetric), mean);
  table.add_column("peak_flow", dim::flow(case_.mesh.axisymmetric), peak);
  table.add_column("mean_reynolds", dim::none, per_flow.cwiseProduct(mean.cwiseAbs()));
  table.add_column("peak_reynolds", dim::none, per_flow.cwiseProduct(peak));
  if (const double period = model.fluid.inlet.signal.heartbeat(); period > 0)
    table.add_column("womersley", dim::none, x.unaryExpr([&](double at) {
      return model.radius(at) / (model.fluid.no_slip_axis ? 2 : 1) *
             std::sqrt(2 * std::numbers::pi / period * model.fluid.density / model.fluid.viscosity);
    }));
  if (!model.wall.rigid)
    table.add_column("pulse_wave_velocity", dim::velocity,
                     x.unaryExpr([&](double at) { return model.wave_speed(at); }));
  if (model.steady())
    table.add_column("centreline_velocity", dim::velocity, on_axis(to_list(x)).col(0));
  return table;
}

void VesselMonitor::summarise(Json& summary) const {
  const Table table = section_statistics();
  Json sections = Json::array();
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    sections.push_back({{"name", table.labels[row]}});
    for (std::size_t i = 0; i < table.columns.size(); ++i)
      sections.back()[table.columns[i].name] = table.rows[row][i];
  }
  // The headline figures are the inlet's.
  const Json& at_inlet = sections[case_.probe_names.size()];
  for (const char* name : {"systolic_pressure_mmHg", "diastolic_pressure_mmHg",
                           "mean_pressure_mmHg", "mean_reynolds", "peak_reynolds", "womersley"})
    if (at_inlet.contains(name)) summary[name] = at_inlet[name];
  const Index n = x_.size();
  const Vector magnitude = along_wall_.mean_magnitude().tail(n);
  summary["tawss"] = wall_areas_.dot(magnitude) / wall_areas_.sum();
  summary["osi"] = wall_areas_.dot(oscillatory_shear_index(along_wall_.mean().tail(n), magnitude)) /
                   wall_areas_.sum();
  summary["statistics_from"] = case_.timeline.time(window_start_);
  if (!case_.model.wall.rigid) summary["pulse_wave_velocity"] = case_.model.mean_wave_speed();
  const Vector feet = at_own_sections(sections_.foot(), pressure, std::ssize(positions_));
  // Of several beats, the two sections may have their steepest in different ones.
  if (const double delay = (feet[last_quarter] - feet[first_quarter]) * case_.timeline.step;
      delay > 0 && case_.model.moves() && case_.model.fluid.inlet.signal.beat == 0)
    summary["foot_to_foot_velocity"] = case_.model.geometry.shape.length / 2 / delay;
  summary["largest_displacement_over_radius"] = strain_;
  summary["sections"] = sections;
}

}  // namespace intima
