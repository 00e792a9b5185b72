#include "intima/reduced/circuit/circuit.h"

#include <numbers>

namespace intima {

Vector Harmonics::sum(const Eigen::MatrixXcd& rows, double time) const {
  const std::complex<double> turn = std::polar(1.0, omega * time);
  Eigen::VectorXcd total = Eigen::VectorXcd::Zero(rows.rows());
  for (Index k = rows.cols() - 1; k >= 0; --k) total = total * turn + rows.col(k);
  return total.real();
}

Harmonics end_signals(const std::vector<InletSettings>& inlets,
                      const std::vector<OutletSettings>& outlets, const Signal& lead, int harmonics,
                      int samples) {
  const int beats = lead.beats_resolved();
  Harmonics signals{
      2 * std::numbers::pi / lead.period,
      Eigen::MatrixXcd::Zero(std::ssize(inlets) + std::ssize(outlets), harmonics * beats + 1)};
  for (Index end = 0; end < signals.values.rows(); ++end) {
    const Index outlet = end - std::ssize(inlets);
    const Signal& signal = outlet < 0 ? inlets[end].signal : outlets[outlet].signal;
    if (signal.steady) {
      signals.values(end, 0) = signal(0);
      continue;
    }
    const std::vector<double> values = signal.sample(lead.period, samples * beats);
    for (int k = 0; k < signals.values.cols(); ++k) signals.values(end, k) = harmonic_of(values, k);
  }
  return signals;
}

double inflow_per_signal(const InletSettings& inlet, double area) {
  if (inlet.type == InletSettings::Type::velocity) return area;
  return inlet.type == InletSettings::Type::flow ? 1 : 0;
}

Circuit::Branch Circuit::Branch::series(Complex impedance, Complex drop) {
  const Complex through = 1.0 / impedance;
  return {{through, through}, -through, -through * drop};
}

Circuit::Branch Circuit::Branch::line(Complex impedance, Complex admittance) {
  const Complex phase = std::sqrt(impedance * admittance);
  const Complex through = (std::abs(phase) < 1e-8 ? 1.0 : phase / std::sinh(phase)) / impedance;
  const Complex own = through * std::cosh(phase);
  return {{own, own}, -through};
}

Circuit::Branch Circuit::Branch::followed_by(const Branch& next) const {
  const Complex inverse = 1.0 / (own[1] + next.own[0]);
  return {{own[0] - across * across * inverse, next.own[1] - next.across * next.across * inverse},
          -across * next.across * inverse};
}

Circuit::Circuit(Layout given)
    : layout(std::move(given)),
      system_(layout.nodes, layout.branches),
      laws_(layout.ends.size()),
      end_flows_(layout.ends.size()) {}

void Circuit::solve(Complex rate, const std::vector<Branch>& branches,
                    const std::vector<OutletSettings>& outlets,
                    const Eigen::Ref<const Eigen::VectorXcd>& signals) {
  system_.clear();
  for (std::size_t b = 0; b < branches.size(); ++b) {
    system_.add(b, branches[b].across, branches[b].across);
    for (const int side : {0, 1}) {
      system_.diagonal[layout.branches[b][side]] += branches[b].own[side];
      system_.values[layout.branches[b][side]] += (2.0 * side - 1) * branches[b].source;
    }
  }
  const Index inlets = layout.inflows.size();
  const auto has_flow = [&](Index end) { return end < inlets && layout.inflows[end] != 0; };
  for (Index end = 0; end < signals.size(); ++end) {
    const int node = layout.ends[end];
    AffineLaw<Complex>& law = laws_[end] = {signals[end], 0};
    if (end >= inlets) {
      const auto [impedance, gain, offset] = outlets[end - inlets].response(rate);
      law = {gain * signals[end] + offset, impedance};
    }
    if (has_flow(end)) {
      system_.values[node] += end_flows_[end] = layout.inflows[end] * signals[end];
    } else if (law.resistance == 0.0) {
      system_.fix(node, law.pressure);
    } else {
      const Complex admittance = 1.0 / law.resistance;
      system_.diagonal[node] += admittance;
      system_.values[node] += admittance * law.pressure;
    }
  }
  if (rate == 0.0 && outlets.empty() && (layout.inflows.array() != 0).all())
    system_.fix(0, layout.rest);
  system_.solve();

  net_inflows_.clear();
  for (Index end = 0; end < signals.size(); ++end) {
    if (has_flow(end)) continue;
    const int node = layout.ends[end];
    if (laws_[end].resistance != 0.0) {
      end_flows_[end] = (pressure(node) - laws_[end].pressure) / laws_[end].resistance;
      continue;
    }
    // Where the pressure is given, the flow is what the branches take.
    if (net_inflows_.empty()) {
      net_inflows_.resize(layout.nodes);
      for (std::size_t b = 0; b < branches.size(); ++b)
        for (const int side : {0, 1})
          net_inflows_[layout.branches[b][side]] += inflow(branches[b], b, side);
    }
    end_flows_[end] = end < inlets ? net_inflows_[node] : -net_inflows_[node];
  }
}

Circuit::Complex Circuit::inflow(const Branch& branch, std::size_t number, int side) const {
  const std::array<int, 2>& nodes = layout.branches[number];
  return branch.own[side] * pressure(nodes[side]) + branch.across * pressure(nodes[1 - side]) +
         (1 - 2.0 * side) * branch.source;
}

void Circuit::write(Index harmonic, PeriodicEnds& ends) const {
  for (Index end = 0; end < std::ssize(layout.ends); ++end) {
    ends.pressures.values(end, harmonic) = pressure(layout.ends[end]);
    ends.flows.values(end, harmonic) = end_flows_[end];
  }
}

}  // namespace intima
