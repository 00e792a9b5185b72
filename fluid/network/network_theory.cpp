#include "intima/fluid/network/network_theory.h"

namespace intima {
namespace {

using Complex = std::complex<double>;
constexpr int harmonics_a_beat = 25;

/// The harmonics of each end's signal, as columns.
Eigen::MatrixXcd end_signals(const NetworkModel& model, const std::vector<OutletSettings>& outlets,
                             const Signal& lead) {
  const int beats = lead.beats_resolved();
  const Index count = harmonics_a_beat * beats + 1;
  Eigen::MatrixXcd signals = Eigen::MatrixXcd::Zero(std::ssize(model.end_nodes), count);
  for (Index e = 0; e < signals.rows(); ++e) {
    const Index outlet = e - std::ssize(model.inlets);
    const Signal& signal = outlet < 0 ? model.inlets[e].signal : outlets[outlet].signal;
    if (signal.steady) {
      signals(e, 0) = signal(0);
      continue;
    }
    const std::vector<double> samples = signal.sample(lead.period, 1024 * beats);
    for (int k = 0; k < count; ++k) signals(e, k) = harmonic_of(samples, k);
  }
  return signals;
}

/// `inflows` are the inlets' for a signal of 1, and 0 where that is a pressure.
void add_ends(Complex s, const std::vector<int>& nodes, const Vector& inflows,
              const std::vector<OutletSettings>& outlets, const Eigen::VectorXcd& signals,
              NodeSystem<Complex>& system) {
  Index e = 0;
  for (; e < inflows.size(); ++e) {
    if (inflows[e] == 0)
      system.fix(nodes[e], signals[e]);
    else
      system.values[nodes[e]] += inflows[e] * signals[e];
  }
  for (const OutletSettings& outlet : outlets) {
    const int node = nodes[e];
    const auto [impedance, gain, offset] = outlet.response(s);
    const Complex beyond = gain * signals[e++] + offset;
    if (impedance == 0.0) {
      system.fix(node, beyond);
      continue;
    }
    system.diagonal[node] += 1.0 / impedance;
    system.values[node] += beyond / impedance;
  }
}

std::vector<std::array<int, 2>> nodes_of_vessels(const NetworkModel& model) {
  std::vector<std::array<int, 2>> nodes;
  nodes.reserve(model.vessels.size());
  for (const NetworkVessel& vessel : model.vessels) nodes.push_back(vessel.nodes);
  return nodes;
}

/// The grid as a circuit: an impedance between neighbours, and a compliance at each point.
class Ladder {
 public:
  Ladder(const NetworkModel& model, const NetworkGrid& grid)
      : model_(model),
        grid_(grid),
        friction_(model, grid),
        system_(number_points()),
        areas_(grid.size()),
        stiffnesses_(grid.size()) {
    swell(Vector::Constant(grid.size(), model.fluid.reference_pressure));
  }

  /// Brings the vessels to their mean pressure. `signals` are the ends' means.
  void settle(const std::vector<OutletSettings>& outlets, const Eigen::VectorXcd& signals) {
    for (int round = 0; round < 4; ++round) {
      solve(0, outlets, signals);
      swell(Vector::NullaryExpr(grid_.size(),
                                [&](Index i) { return system_.values[unknowns_[i]].real(); }));
    }
  }

  Vector inflows() const {
    return Vector::NullaryExpr(std::ssize(model_.inlets), [&](Index e) {
      const InletSettings::Type type = model_.inlets[e].type;
      return type == InletSettings::Type::velocity ? areas_[node_points_[model_.end_nodes[e]]]
             : type == InletSettings::Type::flow   ? 1
                                                   : 0;
    });
  }

  double compliance() const { return grid_.lengths.dot(perimeters_.cwiseQuotient(stiffnesses_)); }

  /// Eliminates each vessel's inner points, one after another.
  std::vector<NetworkResponse::Admittances> reduce(Complex s) {
    take_rate(s);
    std::vector<NetworkResponse::Admittances> vessels;
    for (const NetworkGrid::Span& span : grid_.spans) {
      auto& [own, across] = vessels.emplace_back();
      for (int i = span.first; i < span.last; ++i) {
        const double half = (grid_.x[i + 1] - grid_.x[i]) / 2;
        const Complex through = 1.0 / (half * (drags_[i] + drags_[i + 1]));
        const Complex near = through + half * fillings_[i];
        const Complex far = through + half * fillings_[i + 1];
        if (i == span.first) {
          vessels.back() = {{near, far}, -through};
          continue;
        }
        const Complex inverse = 1.0 / (own[1] + near);
        own = {own[0] - across * across * inverse, far - through * through * inverse};
        across *= through * inverse;
      }
    }
    return vessels;
  }

  /// `signals` are that harmonic of each end's.
  void solve(Complex s, const std::vector<OutletSettings>& outlets,
             const Eigen::VectorXcd& signals) {
    take_rate(s);
    system_.clear();
    admittances_.clear();
    for (const int i : gaps_) {
      const double half = (grid_.x[i + 1] - grid_.x[i]) / 2;
      const Complex through = admittances_.emplace_back(1.0 / (half * (drags_[i] + drags_[i + 1])));
      system_.add(admittances_.size() - 1, -through, -through);
      for (const int end : {i, i + 1})
        system_.diagonal[unknowns_[end]] += through + half * fillings_[end];
    }
    add_ends(s, model_.end_nodes, inflows(), outlets, signals, system_);
    system_.solve();
  }

  /// Makes the last solution a harmonic of the theory.
  void write(Index k, NetworkTheory& theory) const {
    for (Index i = 0; i < grid_.size(); ++i) theory.pressures(i, k) = system_.values[unknowns_[i]];
    for (std::size_t gap = 0; const int i : gaps_) {
      const double half = (grid_.x[i + 1] - grid_.x[i]) / 2;
      const auto pressure = theory.pressures.col(k);
      const Complex through = admittances_[gap++] * (pressure[i] - pressure[i + 1]);
      theory.flows(i, k) = through + half * fillings_[i] * pressure[i];
      theory.flows(i + 1, k) = through - half * fillings_[i + 1] * pressure[i + 1];
    }
    std::vector<Complex> outflows(model_.nodes.size());
    for (const NetworkGrid::Span& span : grid_.spans) {
      outflows[unknowns_[span.first]] += theory.flows(span.first, k);
      outflows[unknowns_[span.last]] -= theory.flows(span.last, k);
    }
    for (Index e = 0; const int node : model_.end_nodes) {
      theory.end_pressures(e, k) = system_.values[node];
      theory.end_flows(e, k) = e < std::ssize(model_.inlets) ? outflows[node] : -outflows[node];
      ++e;
    }
  }

 private:
  NodeSystem<Complex> number_points() {
    int count = static_cast<int>(model_.nodes.size());
    node_points_.resize(count);
    std::vector<std::array<int, 2>> edges;
    for (int i = 0; i < grid_.size(); ++i) {
      const NetworkGrid::Span& span = grid_.spans[grid_.vessels[i]];
      const auto& nodes = model_.vessels[grid_.vessels[i]].nodes;
      unknowns_.push_back(i == span.first ? nodes[0] : i == span.last ? nodes[1] : count++);
      if (i == span.first || i == span.last) node_points_[unknowns_[i]] = i;
      if (i == span.first) continue;
      gaps_.push_back(i - 1);
      edges.push_back({unknowns_[i - 1], unknowns_[i]});
    }
    return {count, edges};
  }

  /// Within bounds, since the pressure may still be far from the last.
  void swell(const Vector& pressures) {
    for (Index i = 0; i < pressures.size(); ++i) {
      const Ring& ring = grid_.rings[i];
      const double displacement =
          std::clamp(ring.displacement(pressures[i]), -ring.radius / 2, ring.radius);
      areas_[i] = model_.area(ring.radius + displacement);
      perimeters_[i] = model_.perimeter(ring.radius + displacement);
      stiffnesses_[i] = ring.rigid() ? INFINITY : ring.load(displacement).stiffness;
    }
  }

  void take_rate(Complex s) {
    drags_.resize(grid_.size());
    fillings_.resize(grid_.size());
    for (Index i = 0; i < grid_.size(); ++i) {
      // A fluid without viscosity still needs some resistance to share out its mean flow.
      drags_[i] =
          model_.fluid.density * (s + 1e-4 + friction_.response(i, areas_[i], s)) / areas_[i];
      if (!grid_.rings[i].rigid())
        fillings_[i] = s * perimeters_[i] / (stiffnesses_[i] + s * grid_.rings[i].damping);
    }
  }

  const NetworkModel& model_;
  const NetworkGrid& grid_;
  Friction friction_;
  std::vector<int> unknowns_;
  std::vector<int> node_points_;
  std::vector<int> gaps_;  ///< The point before each.
  NodeSystem<Complex> system_;
  Vector areas_;
  Vector stiffnesses_;
  Vector perimeters_ = areas_;
  // Of one harmonic: per length at each point, and then across each gap.
  std::vector<Complex> drags_;
  std::vector<Complex> fillings_;
  std::vector<Complex> admittances_;
};

}  // namespace

NetworkTheory::NetworkTheory(const NetworkModel& model, const NetworkGrid& grid,
                             const std::vector<OutletSettings>& outlets, const Signal& lead)
    : omega_(2 * std::numbers::pi / lead.period) {
  const Eigen::MatrixXcd signals = end_signals(model, outlets, lead);
  flows = pressures.setZero(grid.size(), signals.cols());
  end_flows = end_pressures = signals;
  Ladder ladder(model, grid);
  ladder.settle(outlets, signals.col(0));
  for (Index k = 0; k < signals.cols(); ++k) {
    ladder.solve(rate(k), outlets, signals.col(k));
    ladder.write(k, *this);
  }
}

Vector NetworkTheory::sum(const Eigen::MatrixXcd& harmonics, double time) const {
  Vector values = Vector::Zero(harmonics.rows());
  for (Index k = 0; k < harmonics.cols(); ++k)
    values += (std::exp(rate(k) * time) * harmonics.col(k)).real();
  return values;
}

NetworkResponse::NetworkResponse(const NetworkModel& model, const NetworkGrid& grid,
                                 const std::vector<OutletSettings>& outlets, const Signal& lead)
    : omega_(2 * std::numbers::pi / lead.period),
      end_nodes_(model.end_nodes),
      vessel_nodes_(nodes_of_vessels(model)),
      signals_(end_signals(model, outlets, lead)),
      system_(static_cast<int>(model.nodes.size()), vessel_nodes_) {
  Ladder ladder(model, grid);
  ladder.settle(outlets, signals_.col(0));
  inflows_ = ladder.inflows();
  compliance_ = ladder.compliance();
  for (Index k = 0; k < signals_.cols(); ++k)
    vessels_.push_back(ladder.reduce({0, omega_ * static_cast<double>(k)}));
}

NetworkResponse::Ends NetworkResponse::at_ends(const std::vector<OutletSettings>& outlets) const {
  Ends ends{signals_, signals_};
  const std::vector<Complex>& pressures = system_.values;
  for (Index k = 0; k < signals_.cols(); ++k) {
    system_.clear();
    for (std::size_t v = 0; const auto& [own, across] : vessels_[k]) {
      system_.add(v, across, across);
      for (const int end : {0, 1}) system_.diagonal[vessel_nodes_[v][end]] += own[end];
      ++v;
    }
    add_ends({0, omega_ * static_cast<double>(k)}, end_nodes_, inflows_, outlets, signals_.col(k),
             system_);
    system_.solve();
    std::vector<Complex> inflows(pressures.size());
    for (auto nodes = vessel_nodes_.begin(); const auto& [own, across] : vessels_[k]) {
      const auto [a, b] = *nodes++;
      inflows[a] += own[0] * pressures[a] + across * pressures[b];
      inflows[b] += own[1] * pressures[b] + across * pressures[a];
    }
    for (Index e = 0; e < signals_.rows(); ++e) {
      ends.pressures(e, k) = pressures[end_nodes_[e]];
      ends.flows(e, k) = e < inflows_.size() ? inflows[end_nodes_[e]] : -inflows[end_nodes_[e]];
    }
  }
  return ends;
}

}  // namespace intima
