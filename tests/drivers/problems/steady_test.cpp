#include <fmt/format.h>

#include <numbers>

#include "support/exact_pulse.h"
#include "support/program.h"

namespace intima::test {
namespace {

using std::numbers::pi;

class Steady : public ::testing::Test {
 protected:
  const Scratch scratch;
  const std::string file = scratch.write("case.toml", R"(
    geometry = {shape = "tube", length = 0.03, radius = 2e-3}
    fluid = {model = "navier-stokes", density = 1060, viscosity = 4e-3}
    wall = {model = "rigid"}
    inlet = {type = "flow", value = 2e-6}
    time = {steady = true}
    probe = [{name = "middle", x = 0.015}])");
  const Words narrowed = {"geometry.radius=2e-3 * (1 - 0.4 * exp(-((x - 0.008) / 0.003)^2))",
                          "mesh.cells=[20,4]", "mesh.grading=2"};
  const Words soft = {
      "wall={model='string', density=1000, thickness=2e-4, young_modulus=1e5, ends='free'}",
      "fluid.domain=fixed"};
};

TEST_F(Steady, FlowInAStraightVesselIsPoiseuilles) {
  const double resistance = 8 * 4e-3 * 0.03 / (pi * 16e-12);
  const Results run(file, {"inlet.type=pressure", "inlet.value=500",
                           "outlet={type='windkessel', proximal_resistance=1e7, "
                           "distal_resistance=1e8, compliance=1e-10, value=100}"});
  const double flow = 400 / (resistance + 1.1e8);
  auto probes = run.csv("probes");
  ASSERT_EQ(probes["time"].size(), 1);
  EXPECT_NEAR(probes["middle.flow"][0] / flow, 1, 1e-9);
  EXPECT_NEAR(probes["middle.centreline_velocity"][0] * pi * 4e-6 / (2 * flow), 1, 1e-9);
  const Numbers shear = run.csv("wall_statistics")["tawss"];
  expect_no_regression(
      "shear", relative_error(shear, Numbers(shear.size(), 16e-3 * flow / (pi * 8e-9))), 3e-14);
  EXPECT_EQ(run.warnings(), "[]");
  EXPECT_FALSE(run.summary.contains("pulse_wave_velocity"));

  // The pressure falls linearly, and a wall without tension follows it.
  auto wall = Results(file, soft + Words{"wall.tension=0", "coupling.load=pressure"}).csv("wall");
  Numbers exact;
  for (const double x : wall["x"])
    exact.push_back(resistance * 2e-6 * (1 - x / 0.03) * 0.75 * 4e-6 / (1e5 * 2e-4));
  expect_no_regression("wall", relative_error(wall["displacement"], exact), 3e-14);
}

TEST_F(Steady, AFluidAtRestStaysThere) {
  const Results run(file, narrowed + Words{"inlet.value=0", "outlet.value=1e4"});
  ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
  EXPECT_LT(largest(run.csv("axis")["velocity"]), 1e-9);
  EXPECT_EQ(Results(file, {"inlet.value=0"}).exit.code, 0);
}

TEST_F(Steady, IsWhereARunThroughTimeSettles) {
  for (const Words& physics :
       {Words{}, soft + Words{"coupling.transpiration=first-order", "outlet.value=100"},
        soft + Words{"inlet.type=pressure", "inlet.value=40 * min(t / 0.2, 1)",
                     "geometry.shape=channel"}}) {
    const Words settings = narrowed +
                           Words{"inlet.value=2e-6 * min(t / 0.2, 1)", "fluid.grad_div=0.01",
                                 "inlet.profile=parabolic"} +
                           physics;
    const Results steady(file, settings);
    EXPECT_THAT(steady.warnings(), HasSubstr("in the long run"));
    const Results marched(
        file,
        settings + Words{"time={steady=false, end=6, step=0.02, scheme='backward-euler'}",
                         "coupling.scheme=monolithic", "wall.theta=1", "solver.tolerance=1e-11"});
    for (const std::string name : {"pressure", "shear_stress"})
      EXPECT_LT(measured(name, relative_error(marched.csv("wall")[name], steady.csv("wall")[name])),
                1e-10);
    EXPECT_NEAR(largest(marched.displacement()), largest(steady.displacement()),
                1e-6 * largest(steady.displacement()));
    // Neither counts the start-up.
    EXPECT_NEAR(marched.figure("tawss") / steady.figure("tawss"), 1, 1e-6);
    EXPECT_NEAR(marched.figure("systolic_pressure_mmHg") / steady.figure("mean_pressure_mmHg"), 1,
                1e-6);
  }
}

TEST_F(Steady, IsTheSameOnRanksAndWhenResumed) {
  const Words settings = narrowed + soft + Words{"inlet.value=4e-5", "output.checkpoint_every=1"};
  const Results whole(file, settings);
  const Numbers changes = whole.csv("iterations")["residual"];
  EXPECT_LT(changes.back(), 1e-3 * changes[changes.size() - 2]) << "Newton's method is quadratic";
  EXPECT_LT(relative_error(Results(file, settings, 2).displacement(), whole.displacement()), 1e-9);

  const int stages = whole.summary["steps"];
  ASSERT_GT(stages, 2);
  const std::string wall = contents(whole.scratch / "out/wall.csv");
  fs::remove(whole.scratch / fmt::format("out/checkpoints/step-{:09}.rank-0", stages));
  for (const int after : {stages - 1, stages}) {
    EXPECT_THAT(
        intima(whole.scratch, Words{"run", file, "-o", "out", "--resume"} + sets(settings)).out,
        HasSubstr(fmt::format("resumed after step {}", after)));
    EXPECT_TRUE(contents(whole.scratch / "out/wall.csv") == wall);
    EXPECT_EQ(whole.csv("probes")["time"].size(), 1);
  }
}

TEST_F(Steady, AFlowThatNewtonCannotReachFailsTheRun) {
  const Results run(file,
                    narrowed + Words{"mesh.cells=[8,2]", "inlet.value=1e-2", "fluid.grad_div=0"});
  EXPECT_EQ(run.exit.code, 3);
  EXPECT_EQ(run.summary["status"], "not-converged");
  EXPECT_THAT(run.exit.errors, HasSubstr("% of the Reynolds number"));
  EXPECT_TRUE(run.csv("probes")["time"].empty());
}

TEST_F(Steady, WhatMakesNoSenseIsRefused) {
  for (const std::string mistake :
       {"inlet.value=sin(t)", "outlet.type=absorbing", "solver.method=krylov"}) {
    const Exit exit = intima(scratch, {"check", file, "--set", mistake});
    EXPECT_EQ(exit.code, 2);
    EXPECT_THAT(exit.errors, HasSubstr(mistake.substr(0, mistake.find('='))));
  }
  EXPECT_EQ(intima(scratch, {"analyze", file}).code, 2);
}

TEST_F(Steady, CompareMeasuresTheDiscretisation) {
  const Exit exit = intima(scratch, Words{"compare", file, "-o", "out"} +
                                        sets(narrowed + Words{"time.step=1", "mesh.cells=[30,3]"}));
  const Numbers differences = read_csv(scratch / "out/comparison.csv")["difference"];
  ASSERT_EQ(differences.size(), 3) << exit.errors;
  EXPECT_GT(differences[1], 0);
  EXPECT_GT(differences[2], 1.5 * differences[1]);
  EXPECT_THAT(exit.out, HasSubstr("no effect in any variant: time.step"));
}

TEST_F(Steady, ShearOnARigidWallConvergesToWomersleysAtTwiceTheDegree) {
  const std::complex<double> z = 2e-3 * std::sqrt(std::complex(0.0, 2 * pi / 0.05 * 1060 / 4e-3));
  const auto amplitude =
      4e-3 * z * bessel_ratio(z) / 2e-3 / (1.0 - 2.0 * bessel_ratio(z) / z) * 1e-6 / (pi * 4e-6);
  const auto error = [&](int degree, int across) {
    auto probes =
        Results(
            file,
            {"time={steady=false, start='periodic', end=0.1, step=1e-5, scheme='crank-nicolson'}",
             "fluid.model=stokes", "inlet={period=0.05, fourier=[[1, 1e-6, 0]]}",
             fmt::format("mesh={{cells=[2,{}], grading=1}}", across),
             fmt::format("fluid.degree={}", degree), "output.report=false"})
            .csv("probes");
    Numbers exact;
    for (const double time : probes["time"])
      exact.push_back((amplitude * std::polar(1.0, 2 * pi * time / 0.05)).imag());
    const Numbers& shear = probes["middle.shear_stress"];
    return measured("shear", relative_error({shear.begin() + 5000, shear.end()},
                                            {exact.begin() + 5000, exact.end()}));
  };
  EXPECT_NEAR(measured("order", std::log2(error(2, 8) / error(2, 16))), 4, 0.15);
  EXPECT_NEAR(measured("order", std::log2(error(3, 5) / error(3, 10))), 6, 0.5);
}

Numbers centreline(const Results& run) {
  Numbers velocities = run.csv("section_statistics")["centreline_velocity"];
  velocities.resize(12);
  return velocities;
}

TEST(Nozzle, MatchesTheLaboratories) {
  // The least and the greatest of the five data sets, in m/s, from Hariharan et al.
  const Numbers lowest = {0.0831, 0.0850, 0.1890, 0.6582, 0.7015, 0.7093,
                          0.6930, 0.6710, 0.6514, 0.6277, 0.4441, 0.4168};
  const Numbers highest = {0.0928, 0.0893, 0.2364, 0.7149, 0.7679, 0.7534,
                           0.7398, 0.7211, 0.6773, 0.6541, 0.5870, 0.5134};
  const Scratch scratch;
  ASSERT_EQ(intima(scratch, {"init", "nozzle"}).code, 0);
  const Results run(scratch / "nozzle.toml");
  const Numbers velocities = centreline(run);
  for (int i = 0; i < 12; ++i) {
    const double outside =
        measured(fmt::format("station {}: {:.4f}", i, velocities[i]),
                 std::max({velocities[i] / highest[i] - 1, 1 - velocities[i] / lowest[i], 0.0}));
    // At the second station all five lie over 3 % below Poiseuille's flow; as the manual says.
    EXPECT_LT(outside, i == 1 ? 0.04 : 0.025);
  }
  EXPECT_EQ(run.warnings(), "[]");
  const double poiseuille = 2 * 5.20624e-6 / (pi * 36e-6);
  EXPECT_NEAR(velocities[0] / poiseuille, 1, 1e-3);
  EXPECT_NEAR(velocities[1] / poiseuille, 1, 0.01);
  EXPECT_GT(run.csv("wall")["shear_stress"].back(), 0)
      << "the outlet lies beyond the recirculation";
}

TEST(Nozzle, AnOutletInTheRecirculationIsPointedOut) {
  const Scratch scratch;
  const Results run(
      source_file("tests/faults/nozzle.toml"),
      {"geometry.file=" + gmsh(scratch, "tests/faults/nozzle.geo").string(), "time.steady=true"});
  EXPECT_THAT(run.warnings(), HasSubstr("cuts through a recirculation"));
  EXPECT_LT(run.figure("factorisations"), 20);
}

TEST(SlowNozzle, IsConvergedInTheMesh) {
  const Scratch scratch;
  const Numbers shipped = centreline(Results(case_file("nozzle")));
  const auto on = [&](const std::string& refine) {
    return centreline(
        Results(case_file("nozzle"),
                {"geometry.file=" +
                 gmsh(scratch, "meshes/nozzle.geo", {"-setnumber", "refine", refine}).string()}));
  };
  EXPECT_LT(relative_error(on("1"), shipped), 1e-7) << "nozzle.msh is made from nozzle.geo";
  Numbers changes = on("2");
  for (int i = 0; i < 12; ++i) changes[i] = shipped[i] / changes[i] - 1;
  expect_no_regression("change", largest(changes), 0.0015);
}

}  // namespace
}  // namespace intima::test
