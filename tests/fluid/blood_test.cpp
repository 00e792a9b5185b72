// Shear-thinning blood, and the coronary outlet, against exact solutions.
#include <Eigen/LU>
#include <fmt/format.h>

#include <complex>
#include <numbers>

#include "intima/fluid/ends/outlet.h"
#include "support/program.h"

namespace intima::test {
namespace {

using std::numbers::pi;

/// In a pipe the stress is gradient * r / 2, whatever the fluid. This integrates the shear rate
/// that has that stress, from the wall inwards.
Numbers thinning_profile(double gradient, double radius, int steps) {
  const auto rate_at = [&](double r) {
    double low = 0;
    double high = gradient * radius / 3.45e-3;
    for (int halving = 0; halving < 60; ++halving) {
      const double rate = (low + high) / 2;
      const double viscosity =
          3.45e-3 + (56e-3 - 3.45e-3) * std::pow(1 + std::pow(1.902 * rate, 1.25), -0.78 / 1.25);
      (viscosity * rate < gradient * r / 2 ? low : high) = rate;
    }
    return low;
  };
  Numbers profile(steps + 1);
  for (int i = steps - 1; i >= 0; --i)
    profile[i] = profile[i + 1] + rate_at(radius * (i + 0.5) / steps) * radius / steps;
  return profile;
}

struct ThinningPipe {
  explicit ThinningPipe(const Words& more, double drop = 0.4)
      : run(scratch.write("case.toml", fmt::format(R"(
          geometry = {{shape = "tube", length = 0.004, radius = 0.002}}
          fluid = {{density = 1060, viscosity = 3.45e-3, rheology = "carreau-yasuda"}}
          wall.model = "rigid"
          inlet = {{type = "pressure", value = {}}}
          probe = [{{name = "middle", x = 0.002}}])",
                                                   drop)),
            more),
        exact(thinning_profile(drop / 0.004, 0.002, 4000)) {
    EXPECT_EQ(run.exit.code, 0) << run.exit.errors;
  }

  /// The largest error of the velocity at any node, over its peak.
  double profile_error() const {
    const Exit read =
        Process(run.scratch,
                {"/usr/bin/python3", source_file("tests/support/read_profile.py"), "out/fluid.pvd"})
            .wait();
    double worst = 0;
    for (const auto& node : nlohmann::json::parse(read.out)) {
      const double place = std::min(node[0].get<double>() / 0.002, 1.0) * 4000;
      worst = std::max(worst, std::abs(node[1].get<double>() - exact[std::lround(place)]));
    }
    return worst / exact[0];
  }

  double flow_error() const {
    double flow = 0;
    for (int i = 0; i < 4000; ++i)
      flow += pi * (exact[i] + exact[i + 1]) * (i + 0.5) * std::pow(0.002 / 4000, 2);
    return std::abs(run.csv("probes")["middle.flow"].back() / flow - 1);
  }

  Scratch scratch;
  Results run;
  Numbers exact;
};

TEST(Casson, CarriesItsExactFlowThroughAPipe) {
  const Scratch scratch;
  const fs::path file = scratch.write("case.toml", R"(time.steady = true
      geometry = { shape = "tube", length = 0.004, radius = 0.002 }
      fluid = { density = 1060, viscosity = 3e-3, rheology = "casson", least_shear_rate = 0.01 }
      wall.model = "rigid"
      inlet = { type = "pressure", value = 0.2 })");
  const double plug = 5e-3 / (0.2 / 0.004 * 0.002 / 2);
  const double exact = pi * std::pow(0.002, 4) * 0.2 / (8 * 3e-3 * 0.004) *
                       (1 - 16 * std::sqrt(plug) / 7 + 4 * plug / 3 - std::pow(plug, 4) / 21);
  for (const auto& [dimension, slack] : {std::pair("1", 0.01), {"2", 0.001}, {"3", 0.01}}) {
    const Results run(file, {std::string("geometry.dimension=") + dimension});
    EXPECT_NEAR(measured(dimension, run.csv("balance")["outflow"].at(0) / exact), 1, slack);
  }
}

TEST(ThinningBlood, HasTheProfileThatQuadratureGives) {
  for (const double drop : {0.04, 0.4, 4.0}) {
    const ThinningPipe steady({"time.steady=true", "mesh.cells=[2,12]"}, drop);
    EXPECT_LT(measured("steady profile", steady.profile_error()), 1e-3);
    EXPECT_LT(measured("steady flow", steady.flow_error()), 1e-4);
  }
  const ThinningPipe carried(
      {"time.steady=true", "mesh.cells=[2,12]", "fluid.model=navier-stokes"});
  EXPECT_LT(measured("with convection", carried.profile_error()), 1e-3);
  const ThinningPipe settled(
      {"time.end=3", "time.step=0.02", "mesh.cells=[2,12]", "fluid.model=navier-stokes"});
  EXPECT_LT(measured("flow in time", settled.flow_error()), 1e-4);
  EXPECT_NEAR(settled.run.figure("tawss"), 0.1, 1e-4);
}

TEST(ThinningBlood, InThreeDimensionsHasThatFlow) {
  EXPECT_LT(
      measured("flow", ThinningPipe({"geometry.dimension=3", "time.steady=true"}).flow_error()),
      0.01);
}

TEST(SlowThinningBlood, InThreeDimensionsHasThatProfile) {
  const ThinningPipe pipe({"geometry.dimension=3", "time.steady=true", "mesh.cell_size=1e-4",
                           "mesh.stretch=4", "mesh.layers=1"});
  EXPECT_LT(measured("profile", pipe.profile_error()), 5e-3);
  EXPECT_LT(measured("flow", pipe.flow_error()), 5e-3);
}

TEST(SteadyFlow, InThreeDimensionsIsIteratedOnAlsoWhenAPressureStartsIt) {
  const ThinningPipe pipe(
      {"geometry.dimension=3", "time.steady=true", "mesh.cell_size=8e-4", "mesh.layers=1",
       "fluid.rheology=newtonian", "fluid.model=navier-stokes"},
      40);
  EXPECT_GT(pipe.run.summary["picard_iterations"], 3);
}

/// The pressure that drives a flow of 1 + sin(2 pi t) into the bed, under a squeeze of 3 + 2 cos(2
/// pi t): from the circuit's two balances of flow, as a linear system.
double coronary_pressure(double time) {
  const std::complex<double> s(0, 2 * pi);
  const std::complex<double> flow(0, -1);
  Eigen::Matrix2cd balance;
  balance << 0.03 * s + 1 / 5.0, -1 / 5.0, -1 / 5.0, 0.2 * s + 1 / 5.0 + 1 / 1.5;
  const Eigen::Vector2cd pressures = balance.inverse() * Eigen::Vector2cd(flow, 0.2 * s * 2.0);
  return 0.7 + 3 + 5 + 1.5 + ((pressures[0] + 3.0 * flow) * std::exp(s * time)).real();
}

TEST(CoronaryOutlet, ConvergesToItsCircuitsExactResponse) {
  OutletSettings bed{.proximal_resistance = 3,
                     .compliance = 0.03,
                     .distal_resistance = 1.5,
                     .micro_resistance = 5,
                     .myocardial_compliance = 0.2,
                     .venous_pressure = 0.7};
  bed.signal.function = [](double time) { return 3 + 2 * std::cos(2 * pi * time); };
  const auto flow = [](double time) { return 1 + std::sin(2 * pi * time); };
  const auto error = [&](TimeScheme scheme, int steps) {
    const TimeRule rule(scheme, 1.0 / steps);
    Outlet outlet(bed, rule, 0);
    double worst = 0;
    for (int n = 1; n <= 12 * steps; ++n) {
      const double time = n * rule.step();
      const double stage = rule.stage(flow(time - rule.step()), flow(time));
      outlet.begin_step(time);
      const double exact =
          rule.stage(coronary_pressure(time - rule.step()), coronary_pressure(time));
      if (n > 11 * steps)
        worst =
            std::max(worst, std::abs(outlet.base_pressure() + outlet.resistance() * stage - exact));
      outlet.accept_step(stage);
    }
    return worst / 10.2;
  };
  for (const auto& [scheme, order] : {std::pair(TimeScheme::bdf2, 2),
                                      {TimeScheme::crank_nicolson, 2},
                                      {TimeScheme::backward_euler, 1}})
    EXPECT_NEAR(std::log2(error(scheme, 200) / error(scheme, 400)), order, 0.05);
  expect_no_regression("400 steps", error(TimeScheme::bdf2, 400), 1.1e-5);
}

TEST(CoronaryOutlet, EndsAVesselInEitherDimensionAndStartsPeriodic) {
  const Scratch scratch;
  const auto file = scratch.write("case.toml", R"toml(
    geometry = {shape = "tube", length = 2, radius = 1}
    fluid = {density = 0.01, viscosity = 0.01}
    wall.model = "rigid"
    inlet = {type = "flow", value = "1 + sin(2 * pi * t)", period = 1}
    time = {end = 1, start = "periodic", step = 0.005}
    probe = [{name = "end", x = 2}]
    [outlet]
    type = "coronary"
    value = "3 + 2 * cos(2 * pi * t)"
    period = 1
    proximal_resistance = 3
    compliance = 0.03
    micro_resistance = 5
    myocardial_compliance = 0.2
    distal_resistance = 1.5
    venous_pressure = 0.7)toml");
  for (const Words& model :
       {Words{}, Words{"geometry.dimension=3", "mesh.cell_size=0.4", "mesh.layers=1"}}) {
    auto probes = Results(file, model).csv("probes");
    Numbers exact;
    for (const double time : probes["time"]) exact.push_back(coronary_pressure(time));
    EXPECT_LT(measured("pressure", relative_error(probes["end.pressure"], exact)), 1e-3);
  }
}

}  // namespace
}  // namespace intima::test
