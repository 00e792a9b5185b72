#include "intima/reduced/network/network_grid.h"

#include <algorithm>

namespace intima {
namespace {

using Kind = NetworkGrid::Kind;

// For a whole network, unless the case gives the cells' size.
constexpr double fewest_cells = 40;
constexpr double most_cells = 20000;

// The most that the radius changes over a cell. The trapezoidal rule then misses a resistance by
// 1.3 %, 0.05 % and 0.003 %.
constexpr double explicit_taper = 0.1;
constexpr double implicit_taper = 0.02;
constexpr double steady_taper = 0.005;
constexpr double most_cells_for_shape = 1000;

double whole(double cells) {
  return std::max(std::ceil(cells - 1e-9), 1.0);
}

}  // namespace

Resolution::Resolution(const NetworkModel& model, double cell_size)
    : model_(model), cell_size_(cell_size) {
  const auto samples = std::clamp<std::size_t>(20000 / model.vessels.size(), 16, 1000);
  for (const NetworkVessel& vessel : model.vessels) {
    surveys_.push_back(survey(vessel, static_cast<int>(samples)));
    length_ += vessel.length;
    travel_ += surveys_.back().travel;
  }
}

Resolution::MeshSummary Resolution::survey(const NetworkVessel& vessel, int samples) const {
  MeshSummary found;
  Ring last = vessel.ring(0);
  double steepest = 0;
  for (int i = 0; i <= samples; ++i) {
    const Ring ring = vessel.ring(vessel.length * i / samples);
    const double speed = model_.wave_speed(ring);
    if (speed > found.speed) found.fastest = ring;
    found.speed = std::max(found.speed, speed);
    found.travel += vessel.length / (samples + 1) / speed;
    found.damped = found.damped || ring.damping > 0;
    found.friction = std::max(found.friction, 1 / (ring.radius * ring.radius));
    steepest = std::max(steepest, std::abs(std::log(ring.radius / last.radius)) * samples);
    // A jump in stiffness needs no short cells.
    if (!ring.rigid()) found.change += std::abs(std::log(speed / model_.wave_speed(last))) / 2;
    last = ring;
  }
  found.change = std::max(found.change, steepest);
  found.friction *=
      2 * (std::max(vessel.profile_order, 2.0) + 2) * model_.fluid.viscosity / model_.fluid.density;
  return found;
}

double Resolution::speeding(double pressure) const {
  double most = 1;
  for (const MeshSummary& vessel : surveys_)
    if (const Ring& ring = vessel.fastest; !ring.rigid())
      most = std::max(most, model_.wave_speed(ring, ring.displacement(pressure)) / vessel.speed);
  return most;
}

double Resolution::given_cells(const NetworkVessel& vessel) const {
  if (vessel.cells > 0) return vessel.cells;
  return cell_size_ > 0 ? whole(vessel.length / cell_size_) : 0;
}

double Resolution::step(double accurate, double headroom) const {
  // The step that each vessel's given cells allow, with their number. A vessel that a wave crosses
  // within an accurate step, or whose cells are far faster than most, is left implicit.
  std::vector<std::pair<double, double>> limits;
  double count = 0;
  for (std::size_t v = 0; v < surveys_.size(); ++v) {
    const NetworkVessel& vessel = model_.vessels[v];
    const double cells = given_cells(vessel);
    if (cells == 0 || vessel.resolved || surveys_[v].damped || surveys_[v].travel < accurate)
      continue;
    limits.emplace_back(vessel.length / (cells * surveys_[v].speed * headroom), cells);
    count += cells;
  }
  if (limits.empty()) {
    const double finer = travel_ / (headroom * fewest_cells);
    return cell_size_ > 0 || finer < accurate / 8 ? accurate : std::min(finer, accurate);
  }
  std::sort(limits.begin(), limits.end());
  auto median = limits.begin();
  for (double passed = median->second; passed < count / 2;) passed += (++median)->second;
  return std::min(
      accurate, std::lower_bound(limits.begin(), median, std::pair(median->first / 3, 0.0))->first);
}

std::vector<NetworkGrid::Span> Resolution::spans(double step, double headroom) const {
  std::vector<NetworkGrid::Span> spans;
  const double crossing = std::max(step * headroom, travel_ / (most_cells + 8.0 * surveys_.size()));
  for (const NetworkVessel& vessel : model_.vessels) {
    const MeshSummary& found = surveys_[spans.size()];
    const auto for_shape = [&](double taper) {
      return std::min(found.change / taper, most_cells_for_shape);
    };
    const double given = given_cells(vessel);
    const double own_share = fewest_cells * vessel.length / length_;
    const double fastest = vessel.length / found.speed;
    double cells = given > 0 ? given : std::floor(fastest / crossing);
    const bool allowed = step > 0 && !found.damped && found.friction * step < 0.5 && cells >= 1 &&
                         cells * step * headroom <= fastest * (1 + 1e-9) &&
                         (given > 0 || cells >= std::max(for_shape(explicit_taper), own_share / 4));
    // Strong friction shortens the waves.
    if (!allowed && given == 0)
      cells = whole(std::max(
          {own_share, for_shape(step > 0 ? implicit_taper : steady_taper),
           step > 0 ? found.travel / crossing * std::sqrt(1 + 10 * found.friction * step) : 8}));
    const Kind kind = vessel.resolved ? Kind::resolved
                      : allowed       ? Kind::explicit_cells
                                      : Kind::implicit_cells;
    spans.push_back({kind, static_cast<int>(std::min(cells, 1e9))});
  }
  return spans;
}

NetworkGrid make_grid(const NetworkModel& model, std::vector<NetworkGrid::Span> spans) {
  NetworkGrid grid{std::move(spans)};
  std::vector<double> x;
  std::vector<double> lengths;
  for (const Kind kind : {Kind::explicit_cells, Kind::implicit_cells, Kind::resolved}) {
    const bool centred = kind == Kind::explicit_cells;
    for (int v = 0; v < std::ssize(grid.spans); ++v) {
      NetworkGrid::Span& span = grid.spans[v];
      if (span.kind != kind) continue;
      const NetworkVessel& vessel = model.vessels[v];
      span.width = vessel.length / span.cells;
      span.first = static_cast<int>(x.size());
      span.last = span.first + span.cells + (centred ? 1 : 0);
      for (int i = span.first; i <= span.last; ++i) {
        const bool end = i == span.first || i == span.last;
        x.push_back(
            std::clamp((i - span.first - (centred ? 0.5 : 0)) * span.width, 0.0, vessel.length));
        lengths.push_back(vessel.resolved ? 0 : !end ? span.width : centred ? 0 : span.width / 2);
        grid.rings.push_back(vessel.ring(x.back()));
        grid.vessels.push_back(v);
      }
    }
    if (centred) grid.explicit_points = static_cast<int>(x.size());
  }
  grid.x = to_vector(x);
  grid.lengths = to_vector(lengths);
  return grid;
}

}  // namespace intima
