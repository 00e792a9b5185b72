#include "intima/reduced/network/network.h"

#include "intima/linalg/lanes.h"
#include "intima/reduced/network/network_failure.h"

namespace intima {
namespace {

constexpr int most_steady_iterations = 300;

}  // namespace

Network::Network(const NetworkModel& model, const NetworkGrid& grid, double step, int substeps,
                 double tolerance)
    : model_(model),
      grid_(grid),
      step_(step),
      tolerance_(tolerance),
      friction_(model, grid),
      explicit_(model, grid),
      junctions_(model, grid, friction_, explicit_.ends(), tolerance),
      outlet_settings_(model.outlets),
      rule_(model.fluid.scheme, step) {
  for (const int node : model.end_nodes) terminals_.push_back({node});
  for (const auto& [node, resistance] : model.ports)
    terminals_.push_back({.node = node, .resistance = resistance});
  for (auto terminal = terminals_.begin(); const InletSettings& inlet : model.inlets) {
    if (inlet.type == InletSettings::Type::flow) terminal->kind = Terminal::Kind::flow;
    if (inlet.type == InletSettings::Type::velocity) terminal->kind = Terminal::Kind::velocity;
    ++terminal;
  }
  accepted_.substeps = substeps;
  make_outlets(substeps);
  accepted_.port_sources.setConstant(std::ssize(model.ports), model.fluid.reference_pressure);

  NetworkState::Level level{{}, Vector(grid.size()), Vector(grid.size())};
  for (Index i = 0; i < grid.size(); ++i) {
    const NetworkVessel& vessel = model.vessels[grid.vessels[i]];
    level.flow[i] = vessel.initial_flow(grid.x[i]);
    level.pressure[i] = vessel.initial_pressure ? (*vessel.initial_pressure)(grid.x[i])
                                                : model.fluid.reference_pressure;
  }
  start(level, level);
  accepted_.outlets.resize(4, std::ssize(outlets_));
  for (Index o = 0; o < accepted_.outlets.cols(); ++o)
    accepted_.outlets.col(o) =
        model
            .end_law(model.outlets[o], rule_, accepted_.terminals(std::ssize(model.inlets) + o, 1))
            ->past();
}

void Network::make_outlets(int substeps) {
  rule_ = TimeRule(model_.fluid.scheme, step_ / substeps);
  outlets_.clear();
  for (const OutletSettings& outlet : outlet_settings_)
    outlets_.push_back(model_.end_law(outlet, rule_, model_.fluid.reference_pressure));
  trial_is_accepted_ = false;
}

/// The displacements follow from the pressures.
void Network::start(const NetworkState::Level& now, const NetworkState::Level& before) {
  NetworkState& state = accepted_;
  state.now = now;
  state.before = before;
  for (NetworkState::Level* level : {&state.now, &state.before}) {
    level->displacement.resize(grid_.size());
    for (Index i = 0; i < grid_.size(); ++i) {
      const double displacement = level->displacement[i] =
          grid_.rings[i].displacement(level->pressure[i]);
      if (!grid_.rings[i].holds(displacement))
        throw network_failure(displacement < 0 ? Trouble::collapses : Trouble::bursts, model_,
                              grid_, i);
    }
  }
  state.area = Vector::NullaryExpr(grid_.size(), [&](Index i) {
    return model_.area(grid_.rings[i].radius + state.now.displacement[i]);
  });
  friction_.start(state);
  Matrix at_nodes = Matrix::Zero(std::ssize(model_.nodes), 2);
  for (std::size_t v = 0; v < grid_.spans.size(); ++v) {
    for (int end = 0; end < 2; ++end) {
      const int i = end == 0 ? grid_.spans[v].first : grid_.spans[v].last;
      auto node = at_nodes.row(model_.vessels[v].nodes[end]);
      node << node[0] + (end == 0 ? 1 : -1) * now.flow[i], now.pressure[i];
    }
  }
  state.terminals.resize(std::ssize(terminals_), 2);
  for (Index t = 0; t < state.terminals.rows(); ++t)
    state.terminals.row(t) = at_nodes.row(terminals_[t].node);
  trial_is_accepted_ = false;
}

void Network::start_from(const NetworkTheory& theory) {
  const auto level = [&](double time) -> NetworkState::Level {
    return {{}, theory.flows(time), theory.pressures(time)};
  };
  start(level(0), level(-rule_.step()));
  for (Index k = 1; k < theory.flows.values.cols(); ++k)
    friction_.add_history(theory.flows.values.col(k), theory.flows.rate(k), accepted_);
  friction_.start(accepted_);
  for (Index o = 0; o < accepted_.outlets.cols(); ++o) {
    const Index e = std::ssize(model_.inlets) + o;
    const auto flow = [&](double time) { return theory.ends.flows(e, time); };
    outlets_[o]->start_from(
        [&](double time) {
          return theory.ends.pressures(e, time) -
                 outlet_settings_[o].proximal_resistance * flow(time);
        },
        flow);
    accepted_.outlets.col(o) = outlets_[o]->past();
  }
}

void Network::raise_pressure(double rise) {
  NetworkState& state = accepted_;
  const Vector moves = Vector::NullaryExpr(grid_.size(), [&](Index i) {
    const Ring& ring = grid_.rings[i];
    const double move =
        ring.displacement(state.now.pressure[i] + rise) - ring.displacement(state.now.pressure[i]);
    return ring.holds(state.now.displacement[i] + move) ? move : NAN;
  });
  if (!moves.allFinite()) return;
  for (NetworkState::Level* level : {&state.now, &state.before}) {
    level->displacement += moves;
    level->pressure.array() += rise;
  }
  for (Index i = 0; i < grid_.size(); ++i)
    state.area[i] = model_.area(grid_.rings[i].radius + state.now.displacement[i]);
  state.terminals.col(1).array() += rise;
  for (Index o = 0; o < state.outlets.cols(); ++o)
    if (outlet_settings_[o].compliance > 0 && !outlet_settings_[o].is_coronary())
      state.outlets(Eigen::seq(0, 2, 2), o).array() += rise;
}

void Network::retune(const std::vector<Retuned>& outlets, double rise) {
  // A resolved vessel could not follow.
  if (rise != 0 && model_.ports.empty()) raise_pressure(rise);
  for (Index o = 0; const auto& [settings, stored] : outlets) {
    outlet_settings_[o] = settings;
    if (stored) {
      accepted_.outlets(0, o) = (*stored)[0];
      accepted_.outlets(2, o) = std::lerp((*stored)[0], (*stored)[1], 1.0 / accepted_.substeps);
    }
    ++o;
  }
  make_outlets(accepted_.substeps);
}

void Network::restore() {
  if (!trial_is_accepted_) {
    trial_ = accepted_;
    for (Index o = 0; o < trial_.outlets.cols(); ++o) outlets_[o]->restore(trial_.outlets.col(o));
    explicit_.look_at(trial_);
  }
  trial_is_accepted_ = false;
}

void Network::set_terminals(double time, const Vector& port_sources) {
  auto terminal = terminals_.begin();
  for (const InletSettings& inlet : model_.inlets) terminal++->value = inlet.signal(time);
  for (const auto& outlet : outlets_) {
    outlet->begin_step(time);
    terminal->resistance = outlet->resistance();
    terminal++->value = outlet->base_pressure();
  }
  for (const double source : port_sources) terminal++->value = source;
}

double Network::take_substeps(double time, const Vector& port_sources) {
  const double step = rule_.step();
  for (int left = trial_.substeps - 1; left >= 0; --left) {
    if (const double courant = step * explicit_.courant_number(); courant > 1) return courant;
    set_terminals(time - left * step, port_sources + 1.0 * left / trial_.substeps *
                                                         (accepted_.port_sources - port_sources));
    explicit_.begin_step(step, trial_);
    friction_.begin_step(step, trial_);
    junctions_.solve(rule_, explicit_.outgoing(), terminals_, trial_);
    explicit_.end_step(step, friction_, trial_);
    friction_.end_step(trial_);
    for (Index t = std::ssize(model_.inlets); const auto& outlet : outlets_)
      outlet->accept_step(-trial_.terminals(t++, 0));
  }
  return 0;
}

void Network::shorten_substeps(double courant) {
  const double wanted = std::ceil(1.15 * courant * accepted_.substeps);
  if (wanted > 1e7) {
    Index fastest = 0;
    trial_.now.flow.cwiseQuotient(trial_.area).cwiseAbs().maxCoeff(&fastest);
    throw network_failure(Trouble::chokes, model_, grid_, fastest);
  }
  const double ratio = accepted_.substeps / wanted;
  NetworkState& state = accepted_;
  for (const auto quantity : {&NetworkState::Level::displacement, &NetworkState::Level::flow})
    state.before.*quantity =
        state.now.*quantity + ratio * (state.before.*quantity - state.now.*quantity);
  state.outlets.bottomRows(2) =
      (1 - ratio) * state.outlets.topRows(2) + ratio * state.outlets.bottomRows(2);
  make_outlets(state.substeps = static_cast<int>(wanted));
}

const NetworkState& Network::solve(double time, const Vector& port_sources) {
  if (model_.steady()) return settle(port_sources);
  const FlushToZero flush;
  for (restore();; restore()) {
    const double courant = take_substeps(time, port_sources);
    if (courant == 0) break;
    shorten_substeps(courant);
  }
  for (Index o = 0; o < trial_.outlets.cols(); ++o) trial_.outlets.col(o) = outlets_[o]->past();
  trial_.port_sources = port_sources;
  return trial_;
}

/// The inertia fades from one iteration to the next, so they first follow the way that the flow
/// would take from rest, and end as Newton's. Without viscosity some of it has to stay.
const NetworkState& Network::settle(const Vector& port_sources) {
  changes_.clear();
  restore();
  set_terminals(0, port_sources);
  const double least = model_.fluid.viscosity > 0 ? 1e-6 : 1e-2;
  double inertia = 1e3;
  for (int iteration = 0; iteration < most_steady_iterations; ++iteration) {
    friction_.begin_step(0, trial_);
    const auto [change, whole] = junctions_.settle(inertia, terminals_, trial_);
    changes_.push_back(change);
    if (change <= tolerance_ && inertia <= 1e-2) {
      junctions_.check_speeds();
      friction_.end_step(trial_);
      return trial_;
    }
    if (whole) inertia = std::max(inertia / 3, least);
  }
  throw junctions_.failure();
}

void Network::accept_step() {
  accepted_ = trial_;
  trial_is_accepted_ = true;
}

Vector Network::wall_velocity() const {
  if (model_.steady()) return Vector::Zero(grid_.size());
  return (accepted_.now.displacement - accepted_.before.displacement) / rule_.step();
}

/// Simpson's rule gives the work on a wall, exactly if it is linear.
double Network::energy() const {
  double sum = model_.fluid.density / 2 *
               grid_.lengths.dot(accepted_.now.flow.cwiseAbs2().cwiseQuotient(accepted_.area));
  for (Index i = 0; i < grid_.size(); ++i) {
    const Ring& ring = grid_.rings[i];
    const double displacement = accepted_.now.displacement[i];
    if (displacement == 0) continue;
    for (const auto& [at, weight] :
         {std::pair(displacement / 2, 4.0 / 6), std::pair(displacement, 1.0 / 6)})
      sum += weight * grid_.lengths[i] * displacement *
             (ring.load(at).pressure - ring.reference_pressure) *
             model_.perimeter(ring.radius + at);
  }
  return sum;
}

void Network::checkpoint(State& state) {
  state.within("network.", [&] {
    for (const auto& [name, level] :
         {std::pair("now.", &accepted_.now), std::pair("before.", &accepted_.before)})
      state.within(name, [&, level = level] {
        state.keep("displacement", level->displacement);
        state.keep("flow", level->flow);
        state.keep("pressure", level->pressure);
      });
    state.keep("area", accepted_.area);
    state.keep("friction", accepted_.friction);
    state.keep("lags", accepted_.lags);
    state.keep("outlets", accepted_.outlets);
    state.keep("terminals", accepted_.terminals);
    state.keep("port_sources", accepted_.port_sources);
    state.keep("substeps", accepted_.substeps);
  });
  if (state.restoring()) make_outlets(accepted_.substeps);
}

}  // namespace intima
