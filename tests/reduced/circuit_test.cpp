#include "intima/reduced/circuit/circuit.h"

#include <numbers>
#include <random>

#include "intima/fluid/ends/outlet.h"
#include "support/program.h"

namespace intima::test {
namespace {

using Branch = Circuit::Branch;

OutletSettings random_outlet(std::mt19937& random, bool coronary) {
  std::uniform_real_distribution<double> size(0.3, 3);
  OutletSettings outlet{Signal::constant(0), size(random), 0.1 * size(random), size(random)};
  outlet.signal.function = [](double time) { return 1 + std::cos(2 * std::numbers::pi * time); };
  outlet.signal.period = 1;
  outlet.signal.steady = false;
  if (!coronary) return outlet;
  outlet.micro_resistance = size(random);
  outlet.myocardial_compliance = 0.1 * size(random);
  outlet.venous_pressure = size(random);
  return outlet;
}

/// A bridge whose arms are in proportion carries nothing across, whatever lies across it.
TEST(Circuit, ABalancedBridgeIsItsTwoPathsInParallel) {
  const std::complex<double> s(0, 3);
  const std::complex<double> arm = 2.0 + 0.5 * s;
  Circuit circuit({4, {{0, 1}, {1, 3}, {0, 2}, {2, 3}, {1, 2}}, {0, 3}, Vector::Zero(1)});
  const std::vector<Branch> arms = {Branch::series(arm), Branch::series(2.0 * arm),
                                    Branch::series(3.0 * arm), Branch::series(6.0 * arm),
                                    Branch::series(1.0 / s)};
  circuit.solve(s, arms, {OutletSettings{.proximal_resistance = 5}}, Eigen::Vector2cd(7, 0));
  EXPECT_LT(std::abs(circuit.inflow(arms[4], 4, 0)), 1e-14);
  for (const int end : {0, 1})
    EXPECT_LT(std::abs(circuit.end_flow(end) - 7.0 / (2.25 * arm + 5.0)), 1e-14);
}

TEST(Circuit, ALineThatEndsInItsOwnImpedanceOnlyDelaysAWave) {
  const std::complex<double> s(0, 0.7);
  const Branch half = Branch::line(4.0 * s, s);
  Circuit circuit({2, {{0, 1}}, {0, 1}, Vector::Ones(1)});
  circuit.solve(s, {half.followed_by(half)}, {OutletSettings{.proximal_resistance = 2}},
                Eigen::Vector2cd(1, 0));
  EXPECT_LT(std::abs(circuit.pressure(0) - 2.0), 1e-13);
  EXPECT_LT(std::abs(circuit.pressure(1) - 2.0 * std::exp(-4.0 * s)), 1e-13);
}

TEST(Circuit, HasThePeriodicStateThatAnyOutletsTimeStepsReach) {
  std::mt19937 random(7);
  for (int trial = 0; trial < 10; ++trial) {
    const OutletSettings settings = random_outlet(random, trial % 2 == 0);
    const InletSettings inlet{
        InletSettings::Type::flow,
        {},
        {[](double time) { return 2 + std::sin(4 * std::numbers::pi * time); }, 1}};
    const Harmonics signals = end_signals({inlet}, {settings}, inlet.signal, 3, 64);
    Circuit circuit({2, {{0, 1}}, {0, 1}, Vector::Ones(1)});
    PeriodicEnds ends{signals, signals};
    for (Index k = 0; k < signals.values.cols(); ++k) {
      circuit.solve(signals.rate(k), {Branch::series(1)}, {settings}, signals.values.col(k));
      circuit.write(k, ends);
    }
    constexpr double step = 1e-3;
    Outlet outlet(settings, {TimeScheme::bdf2, step}, 0);
    double error = 0;
    for (int n = 1; n <= 50000; ++n) {
      const double flow = inlet.signal(n * step);
      outlet.begin_step(n * step);
      if (n > 49000)
        error = std::max(error, std::abs(outlet.base_pressure() + outlet.resistance() * flow -
                                         ends.pressures(1, n * step)));
      outlet.accept_step(flow);
    }
    EXPECT_LT(error, 2e-4) << trial;
  }
}

}  // namespace

}  // namespace intima::test
