#include "intima/fluid/network/network_theory.h"

#include "intima/fluid/network/node_system.h"

namespace intima {
namespace {

using Complex = std::complex<double>;
constexpr int harmonics_a_beat = 25;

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

  /// `signals` are that harmonic of each end's.
  void solve(Index k, const std::vector<OutletSettings>& outlets, const Eigen::VectorXcd& signals,
             NetworkTheory& theory) {
    const Complex s = theory.rate(k);
    std::vector<Complex> drags(grid_.size());
    std::vector<Complex> fillings(grid_.size());
    for (Index i = 0; i < grid_.size(); ++i) {
      // A fluid without viscosity still needs some resistance to share out its mean flow.
      drags[i] =
          model_.fluid.density * (s + 1e-4 + friction_.response(i, areas_[i], s)) / areas_[i];
      if (!grid_.rings[i].rigid())
        fillings[i] = s * perimeters_[i] / (stiffnesses_[i] + s * grid_.rings[i].damping);
    }
    system_.clear();
    std::vector<Complex> admittances;
    for (const int i : gaps_) {
      const double half = (grid_.x[i + 1] - grid_.x[i]) / 2;
      const Complex through = admittances.emplace_back(1.0 / (half * (drags[i] + drags[i + 1])));
      system_.add(admittances.size() - 1, -through, -through);
      for (const int end : {i, i + 1})
        system_.diagonal[unknowns_[end]] += through + half * fillings[end];
    }
    add_ends(s, outlets, signals);
    system_.solve();
    for (Index i = 0; i < grid_.size(); ++i) theory.pressures(i, k) = system_.values[unknowns_[i]];
    for (std::size_t gap = 0; const int i : gaps_) {
      const double half = (grid_.x[i + 1] - grid_.x[i]) / 2;
      const auto pressure = theory.pressures.col(k);
      const Complex through = admittances[gap++] * (pressure[i] - pressure[i + 1]);
      theory.flows(i, k) = through + half * fillings[i] * pressure[i];
      theory.flows(i + 1, k) = through - half * fillings[i + 1] * pressure[i + 1];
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

  void add_ends(Complex s, const std::vector<OutletSettings>& outlets,
                const Eigen::VectorXcd& signals) {
    Index e = 0;
    for (const InletSettings& inlet : model_.inlets) {
      const int node = model_.end_nodes[e];
      const Complex signal = signals[e++];
      if (inlet.type == InletSettings::Type::pressure)
        system_.fix(node, signal);
      else
        system_.values[node] +=
            signal * (inlet.type == InletSettings::Type::flow ? 1 : areas_[node_points_[node]]);
    }
    for (const OutletSettings& outlet : outlets) {
      const int node = model_.end_nodes[e];
      const auto [impedance, gain, offset] = outlet.response(s);
      const Complex beyond = gain * signals[e++] + offset;
      if (impedance == 0.0) {
        system_.fix(node, beyond);
        continue;
      }
      system_.diagonal[node] += 1.0 / impedance;
      system_.values[node] += beyond / impedance;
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
};

}  // namespace

NetworkTheory::NetworkTheory(const NetworkModel& model, const NetworkGrid& grid,
                             const std::vector<OutletSettings>& outlets, const Signal& lead)
    : omega_(2 * std::numbers::pi / lead.period) {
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
  flows = pressures.setZero(grid.size(), count);
  end_flows = end_pressures = signals;
  Ladder ladder(model, grid);
  for (int round = 0; round < 4; ++round) {
    ladder.solve(0, outlets, signals.col(0), *this);
    ladder.swell(pressures.col(0).real());
  }
  for (Index k = 0; k < count; ++k) ladder.solve(k, outlets, signals.col(k), *this);
}

Vector NetworkTheory::sum(const Eigen::MatrixXcd& harmonics, double time) const {
  Vector values = Vector::Zero(harmonics.rows());
  for (Index k = 0; k < harmonics.cols(); ++k)
    values += (std::exp(rate(k) * time) * harmonics.col(k)).real();
  return values;
}

}  // namespace intima
