#include "intima/quantities/observers/network_observer.h"

#include <nlohmann/json.hpp>

namespace intima {
namespace {

constexpr Index most_watched_ends = 100;

/// A rigid vessel has no pulse wave, and shows 0 for its speed.
double finite_or_zero(double value) {
  return std::isfinite(value) ? value : 0;
}

}  // namespace

NetworkObserver::NetworkObserver(const VesselFacts& vessel, SectionState given,
                                 const std::vector<Probe>& probes, const NetworkModel& model,
                                 const NetworkGrid& grid, const Network& network,
                                 const ResolvedVessels* resolved, const Point& floors)
    : model_(model),
      grid_(grid),
      network_(network),
      resolved_(resolved),
      floors_(floors),
      paths_(model, grid) {
  facts = vessel;
  facts.wave_speed = find_trunk_speed();
  sections = std::move(given);
  for (const auto& [v, x] : probes) gauges_.push_back(gauge_at(v, x));
  for (const int node : model.end_nodes) {
    const int v = model.at_node(node).second;
    gauges_.push_back(gauge_at(v, model.vessels[v].nodes[0] == node ? 0 : model.vessels[v].length));
  }
  for (int v = 0; v < std::ssize(model.vessels); ++v)
    gauges_.push_back(gauge_at(v, model.vessels[v].length / 2));
  lay_out_wall();
  lay_out_sections();
}

/// A single vessel has its own x. In a network, x is the distance from an inlet.
void NetworkObserver::lay_out_wall() {
  const int points = static_cast<int>(grid_.size());
  lines_ = {"network", 1, 1, false, Points(3, points)};
  wall.along = wall.radii = wall.areas = wall.wave_speeds = Vector(points);
  const double start = model_.positions.empty() ? 0 : model_.positions[0].x();
  for (int i = 0; i < points; ++i) {
    const int v = grid_.vessels[i];
    lines_.points.col(i) = paths_.position(v, grid_.x[i]);
    if (i != grid_.spans[v].last) lines_.simplices.insert(lines_.simplices.end(), {i, i + 1});
    wall.along[i] = grid_.spans.size() == 1 ? start + grid_.x[i] : paths_.distance(v, grid_.x[i]);
    wall.radii[i] = grid_.rings[i].radius;
    wall.areas[i] = (grid_.lengths[i] + 1e-200) * model_.perimeter(wall.radii[i]);
    wall.wave_speeds[i] = finite_or_zero(model_.wave_speed(grid_.rings[i]));
  }
  wall.points = lines_.points;
  lines_.quantities = {
      {"vessel", Eigen::RowVectorXi::Map(grid_.vessels.data(), points).cast<double>()}};
}

void NetworkObserver::lay_out_sections() {
  const Index count = std::ssize(gauges_);
  sections.radii = sections.areas = sections.wave_speeds = sections.distances = Vector(count);
  sections.positions.resize(1, count);
  for (Index s = 0; s < count; ++s) {
    const Gauge& gauge = gauges_[s];
    const Ring ring = model_.vessels[gauge.vessel].ring(gauge.x);
    sections.radii[s] = ring.radius;
    sections.areas[s] = model_.area(ring.radius);
    sections.wave_speeds[s] = finite_or_zero(model_.wave_speed(ring));
    sections.distances[s] = paths_.distance(gauge.vessel, gauge.x);
    sections.positions(s) =
        grid_.spans.size() == 1 ? wall.along[0] + gauge.x : sections.distances[s];
  }
}

NetworkObserver::Gauge NetworkObserver::gauge_at(int vessel, double x) const {
  const NetworkGrid::Span& span = grid_.spans[vessel];
  const double* places = grid_.x.data();
  const auto point =
      static_cast<int>(std::upper_bound(places + span.first + 1, places + span.last, x) - places) -
      1;
  return {vessel, x, point,
          std::clamp((x - places[point]) / (places[point + 1] - places[point]), 0.0, 1.0)};
}

/// What a parabola has beyond the line between the two points. It takes the gentler of the bends at
/// them, and none if they differ in sign, as across a shock.
double NetworkObserver::bulge(const Gauge& gauge, const double* values) const {
  const NetworkGrid::Span& span = grid_.spans[gauge.vessel];
  const int i = gauge.point;
  if (i == span.first || i + 1 == span.last) return 0;
  const Vector& x = grid_.x;
  const auto slope = [&](int k) { return (values[k + 1] - values[k]) / (x[k + 1] - x[k]); };
  const auto bend = [&](int k) { return (slope(k) - slope(k - 1)) / (x[k + 1] - x[k - 1]); };
  const auto [least, most] = std::minmax({bend(i), bend(i + 1)});
  return std::clamp(0.0, least, most) * (gauge.x - x[i]) * (gauge.x - x[i + 1]);
}

double NetworkObserver::find_trunk_speed() const {
  double length = 0;
  double time = 0;
  for (const int v : paths_.trunk().empty() ? std::vector{0} : paths_.trunk()) {
    const NetworkGrid::Span& span = grid_.spans[v];
    length += model_.vessels[v].length;
    for (int i = span.first; i < span.last; ++i)
      for (const int end : {i, i + 1})
        time += (grid_.x[i + 1] - grid_.x[i]) / (2 * model_.wave_speed(grid_.rings[end]));
  }
  return finite_or_zero(length / time);
}

/// The tubes that stand for them show a line between their ends.
void NetworkObserver::fill_in_resolved() {
  const auto ports = network_.state().terminals.bottomRows(std::ssize(model_.ports));
  for (const auto& [inlet, vessels] : resolved_->tubes()) {
    const double outflow = ports.col(0).segment(inlet + 1, std::ssize(vessels)).sum();
    const double kept = (-ports(inlet, 0) - outflow) / static_cast<double>(vessels.size());
    for (int port = inlet + 1; const int v : vessels) {
      const NetworkGrid::Span& span = grid_.spans[v];
      for (int i = span.first; i <= span.last; ++i) {
        const double share = 1.0 * (i - span.first) / span.cells;
        wall.displacement[i] = wall.shear_stress[i] = 0;
        wall.pressure[i] = std::lerp(ports(inlet, 1), ports(port, 1), share);
        wall.flow[i] = ports(port, 0) + (1 - share) * kept;
      }
      ++port;
    }
  }
}

Vector NetworkObserver::round_sections(const Table::Column& quantity, const Vector& on_wall) const {
  Vector values(gauges_.size());
  for (Index s = 0; const Gauge& gauge : gauges_)
    values[s++] = (1 - gauge.share) * on_wall[gauge.point] + gauge.share * on_wall[gauge.point + 1];
  for (Index probe = 0; probe < std::ssize(sections.probes); ++probe) {
    values[probe] += bulge(gauges_[probe], on_wall.data());
    if (resolved_ != nullptr)
      values[probe] = resolved_->at_probe(probe, quantity).value_or(values[probe]);
  }
  return values;
}

void NetworkObserver::update() {
  const NetworkState& state = network_.state();
  wall.displacement = state.now.displacement;
  wall.velocity = network_.wall_velocity();
  wall.pressure = state.now.pressure;
  wall.shear_stress = network_.wall_shear_stress();
  wall.flow = state.now.flow;
  if (resolved_ != nullptr) fill_in_resolved();

  sections.displacement = round_sections({"displacement", dimension::length}, wall.displacement);
  sections.wall_pressure = round_sections({"wall_pressure", dimension::pressure}, wall.pressure);
  sections.pressure = round_sections({"pressure", dimension::pressure}, wall.pressure);
  sections.flow = round_sections({"flow", dimension::flow(true)}, wall.flow);
  sections.shear_stress = round_sections({"shear_stress", dimension::pressure}, wall.shear_stress);
  for (Index end = 0, first = std::ssize(sections.probes); end < std::ssize(sections.ends); ++end) {
    // Adding zero turns -0 into 0.
    sections.flow[first + end] = (end < sections.inlets ? 1 : -1) * state.terminals(end, 0) + 0.0;
    sections.pressure[first + end] = state.terminals(end, 1);
  }
  sections.open_areas =
      (sections.radii + sections.displacement).unaryExpr([&](double r) { return model_.area(r); });
}

/// Each signal is judged by its own size, so one that has next to none gets a floor.
Vector NetworkObserver::cycle_signals() const {
  const NetworkState& state = network_.state();
  const Index ends = std::ssize(sections.ends);
  const Index count = std::min(ends, most_watched_ends);
  Vector signals(2 * count + 1);
  for (Index k = 0; k < count; ++k) {
    signals[k] = state.terminals(k * ends / count, 0) + floors_[0];
    signals[count + k] =
        state.terminals(k * ends / count, 1) - facts.fluid.reference_pressure + floors_[1];
  }
  signals[2 * count] = grid_.lengths.dot(state.now.displacement.cwiseProduct(wall.radii));
  return signals;
}

Observer::Balance NetworkObserver::balance() const {
  const auto ends = sections.flow.segment(std::ssize(sections.probes), std::ssize(sections.ends));
  Point sums = resolved_ != nullptr ? resolved_->balance() : Point::Zero();
  for (const NetworkGrid::Span& span : grid_.spans)
    if (span.kind != NetworkGrid::Kind::resolved)
      sums[0] += wall.flow[span.first] - wall.flow[span.last];
  return {ends.head(sections.inlets).sum(), ends.tail(ends.size() - sections.inlets).sum(), sums[0],
          network_.energy() + sums[1]};
}

FluidState NetworkObserver::fluid() const {
  FluidState state{lines_, Vector(grid_.size()),
                   wall.flow.cwiseQuotient(network_.state().area).transpose(), wall.pressure};
  for (Index i = 0; i < grid_.size(); ++i)
    state.volumes[i] = grid_.lengths[i] * model_.area(wall.radii[i]);
  state.cells.quantities.push_back({"radius", (wall.radii + wall.displacement).transpose()});
  return state;
}

/// A row for each vessel, at its middle.
void NetworkObserver::add_tables(const Statistics& at_sections, std::vector<Table>& tables) const {
  const Index count = std::ssize(model_.vessels);
  const auto each = [&](const std::function<double(Index)>& figure) -> Vector {
    return Vector::NullaryExpr(count, figure);
  };
  Table& table = tables.emplace_back(Table{"vessel_statistics", {}, {}, "vessel"});
  for (const NetworkVessel& vessel : model_.vessels) table.labels.push_back(vessel.name);
  table.add_column("length", dimension::length,
                   each([&](Index v) { return model_.vessels[v].length; }));
  table.add_column("cells", dimension::none, each([&](Index v) { return grid_.spans[v].cells; }));
  table.add_column("implicit", dimension::none, each([&](Index v) {
                     return grid_.spans[v].kind == NetworkGrid::Kind::implicit_cells ? 1 : 0;
                   }));
  for (const char* name : {"mean_flow", "peak_flow"})
    table.add_column(name, dimension::flow(facts.axisymmetric),
                     at_sections.column(name).tail(count));
  const Course pressure = at_sections.of("pressure");
  table.add_column("mean_pressure_mmHg", dimension::none,
                   pressure.mean.tail(count) / at_sections.mmhg());
  table.add_column("pulse_pressure_mmHg", dimension::none,
                   (pressure.highest - pressure.lowest).tail(count) / at_sections.mmhg());
  table.add_column("pulse_wave_velocity", dimension::velocity, sections.wave_speeds.tail(count));
}

void NetworkObserver::add_figures(const Statistics& at_sections, Json& summary) const {
  for (std::size_t probe = 0; probe < sections.probes.size(); ++probe) {
    const Point3 point = paths_.position(gauges_[probe].vessel, gauges_[probe].x);
    summary["sections"][probe]["drawn_at"] = {point.x(), point.y(), point.z()};
  }
  const Vector speeds = at_sections.column("foot_to_foot_velocity");
  if (paths_.trunk().empty() || speeds.size() == 0) return;
  if (const double speed = speeds.tail(std::ssize(grid_.spans))[paths_.trunk().back()]; speed > 0)
    summary["foot_to_foot_velocity"] = speed;
}

}  // namespace intima
