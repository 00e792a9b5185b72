#include "intima/reduced/network/network_theory.h"

#include "intima/reduced/network/friction.h"

namespace intima {
namespace {

Harmonics network_signals(const NetworkModel& model, const std::vector<OutletSettings>& outlets,
                          const Signal& lead) {
  return end_signals(model.inlets, outlets, lead, 25, 1024);
}

Circuit::Layout junction_layout(const NetworkModel& model) {
  Circuit::Layout layout{static_cast<int>(model.nodes.size()),
                         {},
                         model.end_nodes,
                         {},
                         model.fluid.reference_pressure};
  for (const NetworkVessel& vessel : model.vessels) layout.branches.push_back(vessel.nodes);
  return layout;
}

/// The grid as a circuit: an impedance between neighbours, and a compliance at each point.
class GridCircuit {
 public:
  /// Brings the vessels to their mean pressure. `means` are those of the ends' signals.
  GridCircuit(const NetworkModel& model, const NetworkGrid& grid,
              const std::vector<OutletSettings>& outlets, const Eigen::VectorXcd& means)
      : model_(model),
        grid_(grid),
        friction_(model, grid),
        circuit_(number_points()),
        areas_(grid.size()),
        stiffnesses_(grid.size()) {
    swell(Vector::Constant(grid.size(), model.fluid.reference_pressure));
    for (int round = 0; round < 4; ++round) {
      circuit_.solve(0, cells(0), outlets, means);
      swell(Vector::NullaryExpr(grid.size(),
                                [&](Index i) { return circuit_.pressure(nodes_[i]).real(); }));
    }
  }

  const Vector& inflows() const { return circuit_.layout.inflows; }
  double compliance() const { return grid_.lengths.dot(perimeters_.cwiseQuotient(stiffnesses_)); }

  /// Eliminates each vessel's inner points, one after another.
  std::vector<Circuit::Branch> vessels(std::complex<double> s) const {
    const std::vector<Circuit::Branch> all = cells(s);
    std::vector<Circuit::Branch> whole;
    for (auto cell = all.begin(); const NetworkGrid::Span& span : grid_.spans) {
      whole.push_back(*cell++);
      for (int i = span.first + 1; i < span.last; ++i)
        whole.back() = whole.back().followed_by(*cell++);
    }
    return whole;
  }

  /// Solves for a harmonic, and gives it to the theory.
  void solve(Index k, const std::vector<OutletSettings>& outlets, const Harmonics& signals,
             NetworkTheory& theory) {
    const std::vector<Circuit::Branch> all = cells(signals.rate(k));
    circuit_.solve(signals.rate(k), all, outlets, signals.values.col(k));
    circuit_.write(k, theory.ends);
    for (Index i = 0; i < grid_.size(); ++i)
      theory.pressures.values(i, k) = circuit_.pressure(nodes_[i]);
    for (std::size_t cell = 0; cell < all.size(); ++cell) {
      theory.flows.values(starts_[cell], k) = circuit_.inflow(all[cell], cell, 0);
      theory.flows.values(starts_[cell] + 1, k) = -circuit_.inflow(all[cell], cell, 1);
    }
  }

 private:
  Circuit::Layout number_points() {
    Circuit::Layout layout = junction_layout(model_);
    layout.branches.clear();
    node_points_.resize(layout.nodes);
    for (int i = 0; i < grid_.size(); ++i) {
      const NetworkGrid::Span& span = grid_.spans[grid_.vessels[i]];
      const auto& ends = model_.vessels[grid_.vessels[i]].nodes;
      nodes_.push_back(i == span.first ? ends[0] : i == span.last ? ends[1] : layout.nodes++);
      if (i == span.first || i == span.last) node_points_[nodes_[i]] = i;
      if (i == span.first) continue;
      starts_.push_back(i - 1);
      layout.branches.push_back({nodes_[i - 1], nodes_[i]});
    }
    return layout;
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
    circuit_.layout.inflows = Vector::NullaryExpr(std::ssize(model_.inlets), [&](Index e) {
      return inflow_per_signal(model_.inlets[e], areas_[node_points_[model_.end_nodes[e]]]);
    });
  }

  std::vector<Circuit::Branch> cells(std::complex<double> s) const {
    // Per length at each point.
    std::vector<std::complex<double>> drags(grid_.size());
    std::vector<std::complex<double>> fillings(grid_.size());
    for (Index i = 0; i < grid_.size(); ++i) {
      // A fluid without viscosity still needs some resistance to share out its mean flow.
      drags[i] =
          model_.fluid.density * (s + 1e-4 + friction_.response(i, areas_[i], s)) / areas_[i];
      if (!grid_.rings[i].rigid())
        fillings[i] = s * perimeters_[i] / (stiffnesses_[i] + s * grid_.rings[i].damping);
    }
    std::vector<Circuit::Branch> branches;
    branches.reserve(starts_.size());
    for (const int i : starts_) {
      const double half = (grid_.x[i + 1] - grid_.x[i]) / 2;
      branches.push_back(Circuit::Branch::series(half * (drags[i] + drags[i + 1]))
                             .shunted(half * fillings[i], half * fillings[i + 1]));
    }
    return branches;
  }

  const NetworkModel& model_;
  const NetworkGrid& grid_;
  Friction friction_;
  std::vector<int> nodes_;        ///< The circuit's, at each point.
  std::vector<int> node_points_;  ///< A point at each node of the network.
  std::vector<int> starts_;       ///< The first point of each cell.
  Circuit circuit_;
  Vector areas_;
  Vector stiffnesses_;
  Vector perimeters_ = areas_;
};

}  // namespace

NetworkTheory::NetworkTheory(const NetworkModel& model, const NetworkGrid& grid,
                             const std::vector<OutletSettings>& outlets, const Signal& lead) {
  const Harmonics signals = network_signals(model, outlets, lead);
  flows = pressures = {signals.omega, Eigen::MatrixXcd::Zero(grid.size(), signals.values.cols())};
  ends = {signals, signals};
  GridCircuit circuit(model, grid, outlets, signals.values.col(0));
  for (Index k = 0; k < signals.values.cols(); ++k) circuit.solve(k, outlets, signals, *this);
}

NetworkResponse::NetworkResponse(const NetworkModel& model, const NetworkGrid& grid,
                                 const std::vector<OutletSettings>& outlets, const Signal& lead)
    : signals_(network_signals(model, outlets, lead)), circuit_(junction_layout(model)) {
  const GridCircuit whole(model, grid, outlets, signals_.values.col(0));
  circuit_.layout.inflows = whole.inflows();
  compliance_ = whole.compliance();
  for (Index k = 0; k < signals_.values.cols(); ++k)
    vessels_.push_back(whole.vessels(signals_.rate(k)));
}

PeriodicEnds NetworkResponse::at_ends(const std::vector<OutletSettings>& outlets) const {
  PeriodicEnds ends{signals_, signals_};
  for (Index k = 0; k < signals_.values.cols(); ++k) {
    circuit_.solve(signals_.rate(k), vessels_[k], outlets, signals_.values.col(k));
    circuit_.write(k, ends);
  }
  return ends;
}

}  // namespace intima
