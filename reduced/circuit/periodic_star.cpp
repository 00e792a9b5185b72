#include "intima/reduced/circuit/periodic_star.h"

#include <numbers>

#include "intima/reduced/womersley.h"

namespace intima {
namespace {

std::complex<double> tube_impedance(const Blood& fluid, double area, double length, double omega) {
  // The steady resistance is the limit of slow oscillation.
  const std::complex<double> s(0,
                               omega > 0 ? omega : 1e-8 * fluid.viscosity / (fluid.density * area));
  const OscillatingFlow flow(
      std::sqrt(area / std::numbers::pi) * std::sqrt(s * fluid.density / fluid.viscosity), true);
  return length * s * fluid.density / (area * flow.mobility());
}

}  // namespace

PeriodicStar::PeriodicStar(const Star& star, const Signal& lead) {
  const Harmonics signals = end_signals(star.inlets, star.outlets, lead, 25, 2048);
  const auto count = static_cast<int>(star.areas.size());
  Circuit::Layout layout{
      count + 1, {}, {}, Vector(star.inlets.size()), star.fluid.reference_pressure};
  for (int end = 0; end < count; ++end) {
    layout.branches.push_back({0, end + 1});
    layout.ends.push_back(end + 1);
    if (end < layout.inflows.size())
      layout.inflows[end] = inflow_per_signal(star.inlets[end], star.areas[end]);
  }
  Circuit circuit(std::move(layout));

  ends = {signals, signals};
  middle = {signals.omega, signals.values.row(0)};
  std::vector<Circuit::Branch> tubes(count);
  for (Index k = 0; k < signals.values.cols(); ++k) {
    const std::complex<double> s = signals.rate(k);
    for (int end = 0; end < count; ++end)
      tubes[end] = Circuit::Branch::series(
          tube_impedance(star.fluid, star.areas[end], star.lengths[end], s.imag()));
    tubes[0] = tubes[0].shunted(s * star.compliance, 0);
    circuit.solve(s, tubes, star.outlets, signals.values.col(k));
    circuit.write(k, ends);
    middle.values(0, k) = circuit.pressure(0);
  }
}

}  // namespace intima
