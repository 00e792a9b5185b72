// The tables, the fields and the figures that come of a network's measurements.
#include <nlohmann/json.hpp>

#include "intima/drivers/problems/network/network_monitor.h"
#include "intima/drivers/results/line_field.h"

namespace intima {
namespace {

/// A rigid vessel has no pulse wave, and shows 0 for its speed.
double finite_or_zero(double value) {
  return std::isfinite(value) ? value : 0;
}

}  // namespace

double NetworkMonitor::wave_speed(const Gauge& gauge) const {
  return finite_or_zero(
      case_.network.wave_speed(case_.network.vessels[gauge.vessel].ring(gauge.x)));
}

double NetworkMonitor::foot_to_foot(const Vector& feet, Index section) const {
  const Timeline& timeline = case_.timeline;
  double delay = feet[section] - feet[std::ssize(case_.probes)];
  if (delay < -timeline.cycle_steps / 2.0) delay += timeline.cycle_steps;
  if (delay > timeline.cycle_steps) delay -= timeline.cycle_steps;
  // Of several beats, the two places may have their steepest in different ones.
  if (!(delay > 0.01) || !case_.model.moves() || case_.model.fluid.inlet.signal.beat > 0 ||
      case_.inlet_count > 1)
    return 0;
  const Gauge& gauge = gauges_[section];
  const double speed = paths_.distance(gauge.vessel, gauge.x) / (delay * timeline.step);
  // No foot outruns the waves by that much. Their reflections have hidden it.
  return speed < 2 * std::max(trunk_speed_, wave_speed(gauge)) ? speed : 0;
}

Table NetworkMonitor::section_statistics() const {
  const std::size_t probes = case_.probes.size();
  std::vector<Place> places;
  for (std::size_t s = 0; s < probes + case_.end_names.size(); ++s) {
    const Gauge& gauge = gauges_[s];
    const double radius = case_.network.vessels[gauge.vessel].ring(gauge.x).radius;
    const double x = case_.network.vessels.size() == 1 ? along_[0] + gauge.x
                                                       : paths_.distance(gauge.vessel, gauge.x);
    places.push_back({s < probes ? case_.probe_names[s] : case_.end_names[s - probes] + " end",
                      Vector::Constant(1, x), radius, case_.network.area(radius),
                      wave_speed(gauge)});
  }
  Table table = section_table(places);
  const Vector feet = at_sections(sections().foot(), pressure);
  if (case_.model.moves())
    table.add_column(
        "foot_to_foot_velocity", dimension::velocity,
        Vector::NullaryExpr(std::ssize(places), [&](Index s) { return foot_to_foot(feet, s); }));
  return table;
}

Table NetworkMonitor::vessel_statistics() const {
  const Index count = std::ssize(case_.network.vessels);
  const auto of = [&](const Vector& statistic, SectionQuantity quantity) -> Vector {
    return at_sections(statistic, quantity).tail(count);
  };
  const auto each = [&](const std::function<double(Index)>& figure) -> Vector {
    return Vector::NullaryExpr(count, figure);
  };
  const double mmhg = unit_factor("mmHg", dimension::pressure, case_.units);
  const Dimension rate = dimension::flow(case_.network.axisymmetric);
  Table table{"vessel_statistics", {}, {}, "vessel"};
  for (const NetworkVessel& vessel : case_.network.vessels) table.labels.push_back(vessel.name);
  table.add_column("length", dimension::length,
                   each([&](Index v) { return case_.network.vessels[v].length; }));
  table.add_column("cells", dimension::none,
                   each([&](Index v) { return case_.grid.spans[v].cells; }));
  table.add_column("implicit", dimension::none, each([&](Index v) {
                     return case_.grid.spans[v].kind == NetworkGrid::Kind::implicit_cells ? 1 : 0;
                   }));
  table.add_column("mean_flow", rate, of(sections().mean(), flow));
  table.add_column("peak_flow", rate,
                   of(sections().highest().cwiseMax(-sections().lowest()), flow));
  table.add_column("mean_pressure_mmHg", dimension::none, of(sections().mean(), pressure) / mmhg);
  table.add_column("pulse_pressure_mmHg", dimension::none,
                   of(sections().highest() - sections().lowest(), pressure) / mmhg);
  table.add_column("pulse_wave_velocity", dimension::velocity,
                   each([&](Index v) { return wave_speed(gauges_[gauges_.size() - count + v]); }));
  return table;
}

Table NetworkMonitor::wall() const {
  Table table{"wall"};
  table.add_column("x", dimension::length, along_);
  table.add_column("displacement", dimension::length, reading_.wall.col(0));
  table.add_column("velocity", dimension::velocity, network_.wall_velocity());
  table.add_column("pressure", dimension::pressure, reading_.wall.col(1));
  table.add_column("shear_stress", dimension::pressure, reading_.wall.col(2));
  table.add_column("flow", dimension::flow(case_.network.axisymmetric), flows_);
  return table;
}

Table NetworkMonitor::wall_statistics() const {
  return wall_statistics_along(along_);
}

Field NetworkMonitor::field() const {
  Field field = lines_;
  field.name = "network";
  const Vector radius = radii() + reading_.wall.col(0);
  field.quantities.insert(field.quantities.end(),
                          {{"pressure", reading_.wall.col(1).transpose()},
                           {"flow", flows_.transpose()},
                           {"velocity", flows_.cwiseQuotient(network_.state().area).transpose()},
                           {"radius", radius.transpose()},
                           {"displacement", reading_.wall.col(0).transpose()},
                           {"shear_stress", reading_.wall.col(2).transpose()}});
  return field;
}

Field NetworkMonitor::statistics_field() const {
  const NetworkGrid& grid = case_.grid;
  Table table = wall_statistics();
  const Vector pulse = pulse_pressures();
  table.add_column("pulse_pressure", dimension::pressure, pulse);
  table.add_column("pulse_pressure_mmHg", dimension::none,
                   pulse / unit_factor("mmHg", dimension::pressure, case_.units));
  table.add_column("pulse_wave_velocity", dimension::velocity,
                   Vector::NullaryExpr(grid.size(), [&](Index i) {
                     return finite_or_zero(case_.network.wave_speed(grid.rings[i]));
                   }));
  Field field = lines_;
  add_quantities(table, field);
  return field;
}

double NetworkMonitor::find_trunk_speed() const {
  double length = 0;
  double time = 0;
  for (const int v : paths_.trunk().empty() ? std::vector{0} : paths_.trunk()) {
    const NetworkGrid::Span& span = case_.grid.spans[v];
    length += case_.network.vessels[v].length;
    for (int i = span.first; i < span.last; ++i)
      for (const int end : {i, i + 1})
        time += (case_.grid.x[i + 1] - case_.grid.x[i]) /
                (2 * case_.network.wave_speed(case_.grid.rings[end]));
  }
  return finite_or_zero(length / time);
}

void NetworkMonitor::summarise(Json& summary) const {
  const NetworkGrid& grid = case_.grid;
  add_figures(section_statistics(), summary);
  for (std::size_t probe = 0; probe < case_.probes.size(); ++probe) {
    const Eigen::Vector3d point = paths_.position(gauges_[probe].vessel, gauges_[probe].x);
    summary["sections"][probe]["drawn_at"] = {point.x(), point.y(), point.z()};
  }
  if (summary.contains("pulse_wave_velocity")) summary["pulse_wave_velocity"] = trunk_speed_;
  const Vector pressures = at_ends(std::ssize(case_.end_names)).col(1);
  if (case_.model.steady()) summary["pressure_drop"] = pressures[0] - pressures.minCoeff();
  if (paths_.trunk().empty()) return;
  const Index last = std::ssize(gauges_) - std::ssize(grid.spans) + paths_.trunk().back();
  if (const double speed = foot_to_foot(at_sections(sections().foot(), pressure), last); speed > 0)
    summary["foot_to_foot_velocity"] = speed;
}

}  // namespace intima
