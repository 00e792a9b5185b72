#include "intima/reduced/network/junctions.h"

#include "intima/reduced/network/network_failure.h"

namespace intima {
namespace {

constexpr int most_iterations = 50;
/// Of the radius, or of the length over which the law bends.
constexpr double longest_move = 0.3;

}  // namespace

Junctions::Junctions(const NetworkModel& model, const NetworkGrid& grid, const Friction& friction,
                     const std::vector<int>& ends, double tolerance)
    : model_(model),
      grid_(grid),
      friction_(friction),
      tolerance_(tolerance),
      node_sites_(model.nodes.size(), -1),
      unknowns_(model.nodes.size()),
      outflows_(unknowns_),
      system_([&] {
        const auto edges = lay_out(ends);
        return NodeSystem<double>(static_cast<int>(unknowns_.size()), edges);
      }()) {}

/// The nodes are the first unknowns. Returns the two of each cell.
std::vector<std::array<int, 2>> Junctions::lay_out(const std::vector<int>& ends) {
  const std::vector<bool> total = model_.matches_total_pressure();
  std::vector<int> points = ends;
  for (int i = grid_.explicit_points; i < grid_.size(); ++i)
    if (!model_.vessels[grid_.vessels[i]].resolved) points.push_back(i);
  std::vector<std::array<int, 2>> edges;
  for (const int i : points) {
    const NetworkGrid::Span& span = grid_.spans[grid_.vessels[i]];
    const int number = static_cast<int>(sites_.size());
    Site site{.point = i, .unknown = static_cast<int>(unknowns_.size()), .ring = grid_.rings[i]};
    if (i == span.first || i == span.last) {
      site.unknown = model_.vessels[grid_.vessels[i]].nodes[i == span.first ? 0 : 1];
      site.dynamic = total[site.unknown] ? model_.fluid.density : 0;
      node_sites_[site.unknown] = number;
      vessel_ends_.push_back({number, i == span.first ? 1 : -1});
    } else {
      unknowns_.push_back(0);
    }
    if (i >= grid_.explicit_points && i > span.first) {
      site.other = sites_.back().unknown;
      sites_.back().other = site.unknown;
      cells_.push_back({number - 1, span.width});
      edges.push_back({site.other, site.unknown});
    }
    sites_.push_back(site);
  }
  return edges;
}

/// The first iterate is extrapolated, unless the last step was a jump.
void Junctions::load(const TimeRule& rule, NetworkState& state) {
  NetworkState::Level& now = state.now;
  NetworkState::Level& before = state.before;
  const double latest = rule.memory(History<double>{{1, 0, 0}});
  const double earlier = rule.memory(History<double>{{0, 1, 0}});
  for (Site& site : sites_) {
    const int i = site.point;
    const Ring& ring = site.ring;
    const double move = now.displacement[i] - before.displacement[i];
    const double ahead =
        latest > 0 &&
                std::abs(move) < 0.02 * std::min(ring.radius + now.displacement[i], ring.length)
            ? 1
            : 0;
    site.displacement = now.displacement[i] + ahead * move;
    site.flow = now.flow[i] + ahead * (now.flow[i] - before.flow[i]);
    site.pressure = now.pressure[i];
    site.displacement_memory = latest * now.displacement[i] + earlier * before.displacement[i];
    site.flow_memory = latest * now.flow[i] + earlier * before.flow[i];
    // Areas count from that at rest, where no round-off then stirs them.
    const double rest = model_.area(ring.radius);
    site.area_memory = latest * (state.area[i] - rest) +
                       earlier * (model_.area(ring.radius + before.displacement[i]) - rest);
    before.displacement[i] = now.displacement[i];
    before.flow[i] = now.flow[i];
    before.pressure[i] = now.pressure[i];
    unknowns_[site.unknown] = site.pressure;
  }
}

void Junctions::linearise(double rate, double inertia) {
  for (Site& site : sites_) {
    const Ring& ring = site.ring;
    const double radius = ring.radius + site.displacement;
    const double perimeter = model_.perimeter(radius);
    site.area = model_.area(radius);
    site.root = model_.axisymmetric ? radius / std::numbers::inv_sqrtpi : std::sqrt(radius);
    site.bend = model_.axisymmetric ? 1.0 / 6 : 0;
    if (!ring.rigid()) {
      const Ring::Load load = ring.load(site.displacement);
      site.pressure =
          load.pressure + ring.damping * (rate * site.displacement - site.displacement_memory);
      site.softness = 1 / (load.stiffness + ring.damping * inertia);
      site.compliance = perimeter * site.softness;
      if (load.curvature != 0)
        site.bend -= site.area * load.curvature / (3 * perimeter * load.stiffness);
    }
    const double inverse = 1 / site.area;
    const double lost = friction_.loss[site.point] * std::abs(site.flow);
    const double slope = friction_.slope[site.point];
    site.velocity = site.flow * inverse;
    site.friction = (slope + lost) * site.velocity + friction_.offset[site.point] * inverse;
    site.friction_slope = (slope + 2 * lost) * inverse;
    const double head = site.dynamic * site.velocity * site.velocity;
    site.per_unknown = head == 0 ? 1 : 1 / (1 - head * site.compliance * inverse);
    site.per_flow = -site.per_unknown * site.dynamic * site.velocity * inverse;
    site.shift = site.per_unknown * (unknowns_[site.unknown] - site.pressure - head / 2);
  }
}

/// A node's equation is that nothing flows out of it.
void Junctions::add_waves(const std::vector<OutgoingWave>& waves) {
  for (std::size_t e = 0; e < waves.size(); ++e) {
    Site& site = sites_[e];
    const OutgoingWave& wave = waves[e];
    const double admittance = wave.speed * site.compliance;
    const double scale = 1 / (1 - admittance * site.per_flow);
    site.drift = scale * (wave.flow + wave.speed * (site.area - wave.area) - site.flow +
                          admittance * site.shift);
    site.by_own = scale * admittance * site.per_unknown;
    const double sign = e % 2 == 0 ? 1 : -1;
    system_.diagonal[site.unknown] += sign * site.by_own;
    system_.values[site.unknown] -= sign * (site.flow + site.drift);
  }
}

/// A cell's two balances give the flows at its ends from the pressures there.
void Junctions::add_cells(double rate, double inertia) {
  const double alpha = model_.momentum_factor;
  const double volume = 1 / model_.fluid.density;
  for (std::size_t c = 0; c < cells_.size(); ++c) {
    Site& a = sites_[cells_[c].site];
    Site& b = sites_[cells_[c].site + 1];
    const double half = cells_[c].width / 2;
    const double widening = b.root - a.root;
    const double mean = (a.area + b.area - (a.bend + b.bend) * widening * widening) / 2 * volume;
    const double rise = b.pressure - a.pressure;
    // Of mass and of momentum: the residuals, and their derivatives at each end.
    std::array<double, 2> residual = {0, mean * rise};
    std::array<std::array<double, 2>, 2> by_flow{};
    std::array<std::array<double, 2>, 2> by_unknown{};
    for (int end = 0; end < 2; ++end) {
      const Site& site = end == 0 ? a : b;
      const double sign = end == 0 ? -1 : 1;
      const double carried = sign * alpha * site.velocity;
      const double filling = half * inertia * site.compliance;
      const double pushing =
          sign * mean + site.compliance * (rise * volume / 2 - carried * site.velocity -
                                           half * site.friction / site.area);
      residual[0] += sign * site.flow + filling * site.shift +
                     half * (rate * (site.area - model_.area(site.ring.radius)) - site.area_memory);
      residual[1] += carried * site.flow + pushing * site.shift +
                     half * (rate * site.flow - site.flow_memory + site.friction);
      by_flow[end] = {
          sign + filling * site.per_flow,
          2 * carried + half * (inertia + site.friction_slope) + pushing * site.per_flow};
      by_unknown[end] = {filling * site.per_unknown, pushing * site.per_unknown};
    }
    const double scale = 1 / (by_flow[0][0] * by_flow[1][1] - by_flow[1][0] * by_flow[0][1]);
    const auto at_a = [&](const auto& load) {
      return scale * (by_flow[1][0] * load[1] - by_flow[1][1] * load[0]);
    };
    const auto at_b = [&](const auto& load) {
      return scale * (by_flow[0][1] * load[0] - by_flow[0][0] * load[1]);
    };
    a.drift = at_a(residual);
    a.by_own = at_a(by_unknown[0]);
    a.by_other = at_a(by_unknown[1]);
    b.drift = at_b(residual);
    b.by_own = at_b(by_unknown[1]);
    b.by_other = at_b(by_unknown[0]);
    system_.diagonal[a.unknown] += a.by_own;
    system_.diagonal[b.unknown] -= b.by_own;
    system_.add(c, a.by_other, -b.by_other);
    system_.values[a.unknown] -= a.flow + a.drift;
    system_.values[b.unknown] += b.flow + b.drift;
  }
}

double Junctions::area_at(int node) const {
  const Site& site = sites_[node_sites_[node]];
  return model_.area(site.ring.radius + site.displacement);
}

void Junctions::add_terminals(const std::vector<Terminal>& terminals) {
  for (const auto& [node, kind, value, resistance] : terminals) {
    if (kind == Terminal::Kind::flow) {
      system_.values[node] += value;
    } else if (kind == Terminal::Kind::velocity) {
      const Site& site = sites_[node_sites_[node]];
      system_.values[node] += value * (site.area + site.compliance * site.shift);
      system_.diagonal[node] -= value * site.compliance;
    } else if (resistance > 0) {
      system_.values[node] += (value - unknowns_[node]) / resistance;
      system_.diagonal[node] += 1 / resistance;
    } else {
      system_.fix(node, value - unknowns_[node]);
    }
  }
}

/// Through time, the change is measured by what the equations are not linear in: the wall's move
/// over its law's length, and the velocity against the pressures that there are.
Junctions::Progress Junctions::update(double rate) {
  const std::vector<double>& changes = system_.values;
  double moved = 0;
  double sped = 0;
  double pushed = 0;
  double pressures = 0;
  double speeds = 0;
  std::size_t fastest = 0;
  for (std::size_t s = 0; s < sites_.size(); ++s) {
    Site& site = sites_[s];
    site.flow_change =
        site.drift + site.by_own * changes[site.unknown] + site.by_other * changes[site.other];
    site.pressure_change =
        site.shift + site.per_unknown * changes[site.unknown] + site.per_flow * site.flow_change;
    const double length =
        std::min(site.ring.radius + site.displacement,
                 site.ring.law == WallLaw::exponential ? 3 * site.ring.length : INFINITY);
    const double move = std::abs(site.pressure_change) * site.softness;
    if (move > moved * length) {
      moved = move / length;
      worst_ = s;
    }
    if (!(std::abs(site.flow_change) <= sped * site.area)) {
      sped = std::abs(site.flow_change) / site.area;
      fastest = s;
      if (!std::isfinite(sped))
        throw network_failure(Trouble::does_not_converge, model_, grid_, site.point);
    }
    pushed = std::max(pushed, std::abs(site.pressure_change));
    pressures = std::max(
        pressures, std::abs(site.pressure + site.pressure_change - site.ring.reference_pressure) +
                       1e-6 * std::abs(site.pressure));
    speeds = std::max(speeds, std::abs(site.velocity));
  }
  const double share = moved > longest_move ? longest_move / moved : 1;
  for (std::size_t u = 0; u < unknowns_.size(); ++u) unknowns_[u] += share * changes[u];
  for (Site& site : sites_) {
    site.flow += share * site.flow_change;
    site.pressure += share * site.pressure_change;
    site.displacement += share * site.pressure_change * site.softness;
    if (!site.ring.holds(site.displacement))
      throw network_failure(site.displacement < 0 ? Trouble::collapses : Trouble::bursts, model_,
                            grid_, site.point);
  }
  const double speed = std::sqrt(pressures / model_.fluid.density);
  const double hurried = sped / (speeds + (rate > 0 ? 1 : 1e-4) * speed + 1e-300);
  if (hurried > moved && share == 1) worst_ = fastest;
  return {rate > 0 ? std::pow(std::max(moved, hurried), 2)
                   : std::max(hurried, pushed / (pressures +
                                                 model_.fluid.density * speeds * speeds + 1e-300)),
          share == 1};
}

/// Where a pressure is given, the flow is whatever the node lacks.
void Junctions::store(const std::vector<Terminal>& terminals, NetworkState& state) {
  for (const Site& site : sites_) {
    state.now.displacement[site.point] = site.displacement;
    state.now.flow[site.point] = site.flow;
    state.now.pressure[site.point] = site.pressure;
    state.area[site.point] = model_.area(site.ring.radius + site.displacement);
  }
  std::fill(outflows_.begin(), outflows_.end(), 0);
  for (const auto& [site, sign] : vessel_ends_)
    outflows_[sites_[site].unknown] += sign * sites_[site].flow;
  for (const bool fixed : {false, true}) {
    for (Index t = 0; t < std::ssize(terminals); ++t) {
      const auto& [node, kind, value, resistance] = terminals[t];
      if (fixed != (kind == Terminal::Kind::pressure && resistance == 0)) continue;
      const double inflow = fixed                          ? outflows_[node]
                            : kind == Terminal::Kind::flow ? value
                            : kind == Terminal::Kind::velocity
                                ? value * area_at(node)
                                : (value - unknowns_[node]) / resistance;
      outflows_[node] -= inflow;
      state.terminals.row(t) << inflow, fixed ? value : unknowns_[node];
    }
  }
}

void Junctions::solve(const TimeRule& rule, const std::vector<OutgoingWave>& waves,
                      const std::vector<Terminal>& terminals, NetworkState& state) {
  for (Index t = 0; t < std::ssize(terminals); ++t)
    unknowns_[terminals[t].node] = state.terminals(t, 1);
  load(rule, state);
  for (int iteration = 1;; ++iteration) {
    system_.clear();
    linearise(rule.rate(), rule.rate());
    add_waves(waves);
    add_cells(rule.rate(), rule.rate());
    add_terminals(terminals);
    system_.solve();
    if (update(rule.rate()).change <= tolerance_) break;
    if (iteration == most_iterations) throw failure();
  }
  check_speeds();
  store(terminals, state);
}

Junctions::Progress Junctions::settle(double inertia, const std::vector<Terminal>& terminals,
                                      NetworkState& state) {
  load(TimeRule(TimeScheme::steady, 0), state);
  system_.clear();
  linearise(0, inertia);
  add_cells(0, inertia);
  add_terminals(terminals);
  system_.solve();
  const Progress progress = update(0);
  store(terminals, state);
  return progress;
}

void Junctions::check_speeds() const {
  const double inertia = model_.fluid.density * model_.momentum_factor;
  for (const Site& site : sites_)
    if (inertia * site.velocity * site.velocity * site.compliance >= site.area)
      throw network_failure(Trouble::chokes, model_, grid_, site.point);
}

SimulationFailure Junctions::failure() const {
  const Site& site = sites_[worst_];
  const double strain = site.displacement / site.ring.radius;
  return network_failure(strain < -0.6 ? Trouble::collapses
                         : strain > 10 ? Trouble::bursts
                                       : Trouble::does_not_converge,
                         model_, grid_, site.point);
}

}  // namespace intima
