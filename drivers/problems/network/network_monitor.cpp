#include "intima/drivers/problems/network/network_monitor.h"

#include <nlohmann/json.hpp>

#include "intima/drivers/results/line_field.h"

namespace intima {
namespace {

constexpr Index most_watched_ends = 100;

Index watched_count(const NetworkCase& plan) {
  return std::min<Index>(std::ssize(plan.end_names), most_watched_ends);
}

/// A rigid vessel has no pulse wave, and shows 0 for its speed.
double finite_or_zero(double value) {
  return std::isfinite(value) ? value : 0;
}

}  // namespace

NetworkMonitor::NetworkMonitor(const NetworkCase& plan, const Network& network,
                               const Segments* segments)
    : VesselRecord(plan, 2 * static_cast<int>(watched_count(plan)) + 1),
      case_(plan),
      network_(network),
      segments_(segments),
      paths_(plan),
      probe_radii_(std::ssize(plan.probes)),
      lines_{"", 1, 1, false, Eigen::Matrix3Xd(3, plan.grid.size())} {
  const NetworkModel& model = plan.network;
  const NetworkGrid& grid = plan.grid;
  for (const auto& [vessel, x] : plan.probes) {
    probe_radii_[std::ssize(gauges_)] = model.vessels[vessel].ring(x).radius;
    gauges_.push_back(gauge_at(vessel, x));
  }
  for (const int node : model.end_nodes) {
    const int v = plan.at_node(node).second;
    gauges_.push_back(gauge_at(v, model.vessels[v].nodes[0] == node ? 0 : model.vessels[v].length));
  }
  for (int v = 0; v < std::ssize(model.vessels); ++v)
    gauges_.push_back(gauge_at(v, model.vessels[v].length / 2));
  for (Index k = 0; k < watched_count(plan); ++k)
    watched_.push_back(k * std::ssize(plan.end_names) / watched_count(plan));
  for (int i = 0; i < grid.size(); ++i) {
    lines_.points.col(i) = paths_.position(grid.vessels[i], grid.x[i]);
    if (i != grid.spans[grid.vessels[i]].last)
      lines_.simplices.insert(lines_.simplices.end(), {i, i + 1});
  }
  along_ = Vector::NullaryExpr(
      grid.size(), [&](Index i) { return paths_.distance(grid.vessels[i], grid.x[i]); });
  if (grid.spans.size() == 1)
    along_ = grid.x.array() + (plan.positions.empty() ? 0 : plan.positions[0].x());
  lines_.quantities = {
      {"vessel", Eigen::RowVectorXi::Map(grid.vessels.data(), grid.size()).cast<double>()}};
  begin(read(), Vector::NullaryExpr(grid.size(), [&](Index i) { return grid.rings[i].radius; }));
}

NetworkMonitor::Gauge NetworkMonitor::gauge_at(int vessel, double x) const {
  const NetworkGrid::Span& span = case_.grid.spans[vessel];
  const double* places = case_.grid.x.data();
  const auto point =
      static_cast<int>(std::upper_bound(places + span.first + 1, places + span.last, x) - places) -
      1;
  return {vessel, x, point,
          std::clamp((x - places[point]) / (places[point + 1] - places[point]), 0.0, 1.0)};
}

/// The tubes that stand for them show a line between their ends.
void NetworkMonitor::fill_in_segments(Matrix& wall) {
  const auto ports = network_.state().terminals.bottomRows(std::ssize(case_.network.ports));
  for (const NetworkCase::Segment& segment : case_.segments) {
    const double outflow =
        ports.col(0).segment(segment.first_port + 1, std::ssize(segment.vessels)).sum();
    const double kept =
        (-ports(segment.first_port, 0) - outflow) / static_cast<double>(segment.vessels.size());
    for (int port = segment.first_port + 1; const int v : segment.vessels) {
      const NetworkGrid::Span& span = case_.grid.spans[v];
      for (int i = span.first; i <= span.last; ++i) {
        const double share = 1.0 * (i - span.first) / span.cells;
        wall.row(i) << 0, std::lerp(ports(segment.first_port, 1), ports(port, 1), share), 0;
        flows_[i] = ports(port, 0) + (1 - share) * kept;
      }
      ++port;
    }
  }
}

NetworkMonitor::Reading NetworkMonitor::read() {
  const NetworkState& state = network_.state();
  Reading reading{Matrix(gauges_.size(), 5), Matrix(case_.grid.size(), 3)};
  Matrix& wall = reading.wall;
  wall << state.now.displacement, state.now.pressure, network_.wall_shear_stress();
  flows_ = state.now.flow;
  if (segments_ != nullptr) fill_in_segments(wall);
  for (Index s = 0; const Gauge& gauge : gauges_) {
    const auto at = [&](const double* values) {
      return (1 - gauge.share) * values[gauge.point] + gauge.share * values[gauge.point + 1];
    };
    reading.sections(s, displacement) = at(&wall(0, 0));
    reading.sections(s, wall_pressure) = reading.sections(s, pressure) = at(&wall(0, 1));
    reading.sections(s, flow) = at(flows_.data());
    reading.sections(s++, shear_stress) = at(&wall(0, 2));
  }
  const Index probes = std::ssize(case_.probes);
  for (Index end = 0; end < std::ssize(case_.end_names); ++end) {
    // Adding zero turns -0 into 0.
    reading.sections(probes + end, flow) =
        (end < case_.inlet_count ? 1 : -1) * state.terminals(end, 0) + 0.0;
    reading.sections(probes + end, pressure) = state.terminals(end, 1);
  }
  for (Index probe = 0; probe < probes && segments_ != nullptr; ++probe)
    if (const Vector own = segments_->at_probe(probe); own.size() > 0)
      reading.sections.row(probe) = own;
  return reading;
}

/// Each signal is judged by its own size, so one that has next to none gets a floor.
void NetworkMonitor::record(int step) {
  const NetworkState& state = network_.state();
  const VesselModel& tube = case_.model;
  const Index count = std::ssize(watched_);
  Vector signals(2 * count + 1);
  for (Index k = 0; k < count; ++k) {
    signals[k] = state.terminals(watched_[k], 0) + 1e-6 * case_.scales.velocity * tube.area(0);
    signals[count + k] = state.terminals(watched_[k], 1) - tube.fluid.reference_pressure +
                         0.01 * case_.scales.pressure;
  }
  signals[2 * count] = case_.grid.lengths.dot(state.now.displacement.cwiseProduct(radii()));
  add(step, read(), signals);
}

void NetworkMonitor::checkpoint(State& state) {
  keep(state);
  if (state.restoring()) reading_ = read();
}

Table NetworkMonitor::probes(double time, bool headed) const {
  Table table = VesselRecord::probes(time, headed);
  const Dimension area = dimension::flow(case_.network.axisymmetric) / dimension::velocity;
  for (Index probe = 0; probe < probe_radii_.size(); ++probe) {
    const double open =
        case_.network.area(probe_radii_[probe] + reading_.sections(probe, displacement));
    const std::string& name = case_.probe_names[probe];
    if (headed)
      table.columns.insert(table.columns.end(),
                           {{name + ".area", area}, {name + ".velocity", dimension::velocity}});
    table.rows[0].insert(table.rows[0].end(), {open, reading_.sections(probe, flow) / open});
  }
  return table;
}

Table NetworkMonitor::balance(double time) const {
  const auto ends =
      reading_.sections.col(flow).segment(std::ssize(case_.probes), std::ssize(case_.end_names));
  double filling = segments_ != nullptr ? segments_->volume_rate() : 0;
  for (const NetworkGrid::Span& span : case_.grid.spans)
    if (span.kind != NetworkGrid::Kind::resolved) filling += flows_[span.first] - flows_[span.last];
  return balance_table({time, ends.head(case_.inlet_count).sum(),
                        ends.tail(ends.size() - case_.inlet_count).sum(), filling,
                        network_.energy() + (segments_ != nullptr ? segments_->energy() : 0)});
}

double NetworkMonitor::wave_speed(const Gauge& gauge) const {
  return finite_or_zero(
      case_.network.wave_speed(case_.network.vessels[gauge.vessel].ring(gauge.x)));
}

double NetworkMonitor::foot_to_foot(const Vector& feet, Index section) const {
  const Timeline& timeline = case_.timeline;
  double delay = feet[section] - feet[std::ssize(case_.probes)];
  if (delay < -timeline.cycle_steps / 2.0) delay += timeline.cycle_steps;
  // Of several beats, the two places may have their steepest in different ones.
  if (!(delay > 0.01) || !case_.model.moves() || case_.model.fluid.inlet.signal.beat > 0 ||
      case_.inlet_count > 1)
    return 0;
  return paths_.distance(gauges_[section].vessel, gauges_[section].x) / (delay * timeline.step);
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
  Table table{"wall_statistics"};
  table.add_column("x", dimension::length, along_);
  table.add_column("radius", dimension::length, radii());
  add_wall_columns(table);
  return table;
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

double NetworkMonitor::trunk_wave_speed() const {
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
  const Vector areas = Vector::NullaryExpr(grid.size(), [&](Index i) {
    return (grid.lengths[i] + 1e-200) * case_.network.perimeter(radii()[i]);
  });
  add_figures(section_statistics(), areas, summary);
  summary["moving_domain"] = true;
  for (std::size_t probe = 0; probe < case_.probes.size(); ++probe) {
    const Eigen::Vector3d point = paths_.position(gauges_[probe].vessel, gauges_[probe].x);
    summary["sections"][probe]["drawn_at"] = {point.x(), point.y(), point.z()};
  }
  if (summary.contains("pulse_wave_velocity")) summary["pulse_wave_velocity"] = trunk_wave_speed();
  const Vector pressures = at_ends(std::ssize(case_.end_names)).col(1);
  if (case_.model.steady()) summary["pressure_drop"] = pressures[0] - pressures.minCoeff();
  if (paths_.trunk().empty()) return;
  const Index last = std::ssize(gauges_) - std::ssize(grid.spans) + paths_.trunk().back();
  if (const double speed = foot_to_foot(at_sections(sections().foot(), pressure), last); speed > 0)
    summary["foot_to_foot_velocity"] = speed;
}

}  // namespace intima
