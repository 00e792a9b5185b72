#include "intima/drivers/problems/network/network_monitor.h"

namespace intima {
namespace {

constexpr Index most_watched_ends = 100;

Index watched_count(const NetworkCase& plan) {
  return std::min<Index>(std::ssize(plan.end_names), most_watched_ends);
}

}  // namespace

NetworkMonitor::NetworkMonitor(const NetworkCase& plan, const Network& network,
                               const Segments* segments)
    : VesselRecord(plan, 2 * static_cast<int>(watched_count(plan)) + 1),
      case_(plan),
      network_(network),
      segments_(segments),
      paths_(plan),
      trunk_speed_(find_trunk_speed()),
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
  const Vector radii =
      Vector::NullaryExpr(grid.size(), [&](Index i) { return grid.rings[i].radius; });
  begin(read(), radii, Vector::NullaryExpr(grid.size(), [&](Index i) {
          return (grid.lengths[i] + 1e-200) * model.perimeter(radii[i]);
        }));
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

/// What a parabola has beyond the line between the two points. It takes the gentler of the bends at
/// them, and none if they differ in sign, as across a shock.
double NetworkMonitor::bulge(const Gauge& gauge, const double* values) const {
  const NetworkGrid::Span& span = case_.grid.spans[gauge.vessel];
  const int i = gauge.point;
  if (i == span.first || i + 1 == span.last) return 0;
  const Vector& x = case_.grid.x;
  const auto slope = [&](int k) { return (values[k + 1] - values[k]) / (x[k + 1] - x[k]); };
  const auto bend = [&](int k) { return (slope(k) - slope(k - 1)) / (x[k + 1] - x[k - 1]); };
  const auto [least, most] = std::minmax({bend(i), bend(i + 1)});
  return std::clamp(0.0, least, most) * (gauge.x - x[i]) * (gauge.x - x[i + 1]);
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
  const Index probes = std::ssize(case_.probes);
  for (Index s = 0; const Gauge& gauge : gauges_) {
    const auto at = [&](const double* values) {
      return (1 - gauge.share) * values[gauge.point] + gauge.share * values[gauge.point + 1] +
             (s < probes ? bulge(gauge, values) : 0);
    };
    reading.sections(s, displacement) = at(&wall(0, 0));
    reading.sections(s, wall_pressure) = reading.sections(s, pressure) = at(&wall(0, 1));
    reading.sections(s, flow) = at(flows_.data());
    reading.sections(s++, shear_stress) = at(&wall(0, 2));
  }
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

}  // namespace intima
