#include <cmath>
#include <numbers>

#include "support/program.h"

namespace intima::test {
namespace {

using std::numbers::pi;
const std::string pulse_tube = case_file("pulse-tube");
const Words small_pulse = {"mesh.cells=[12,4]", "mesh.grading=6",        "time.step=2e-4",
                           "time.end=0.006",    "output.fields_every=0", "output.report=false"};

/// R = 1 mm + 2.5e-7 m/Pa * p, so that 1000 Pa widen it by a quarter.
class SoftVessel : public ::testing::Test {
 protected:
  Scratch scratch;
  const std::string file = scratch.write("soft.toml", R"(
    geometry = {shape = "tube", length = 0.1, radius = 1e-3}
    fluid = {model = "stokes", density = 1000, viscosity = 0.04}
    wall = {density = 1000, thickness = 1e-4, young_modulus = 3e4, tension = 0, ends = "free"}
    inlet = {type = "pressure", value = 1000}
    time.steady = true
    probe = [{name = "middle", x = 0.05}])");
};

TEST_F(SoftVessel, CarriesTheFlowOfTheClosedForms) {
  const double tube = pi * (std::pow(1.25e-3, 5) - 1e-15) / (40 * 0.04 * 2.5e-7 * 0.1);
  const double channel = (std::pow(1.25e-3, 4) - 1e-12) / (12 * 0.04 * 2.5e-7 * 0.1);
  for (const auto& [shape, flow] :
       {std::pair("geometry.shape=tube", tube), {"geometry.shape=channel", channel}}) {
    const Results run(file, {shape});
    ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
    EXPECT_EQ(run.warnings(), "[]");
    expect_no_regression("flow", std::abs(run.csv("balance")["outflow"][0] / flow - 1), 1.2e-6);
    EXPECT_NEAR(run.csv("probes")["middle.flow"][0] / flow, 1, 1e-3);
  }
  // Driven by that flow, the pressure and the shear are those of the wider inlet.
  std::ostringstream given;
  given << "inlet.value=" << tube;
  const Results driven(file, {"inlet.type=flow", given.str()});
  EXPECT_NEAR(driven.csv("wall")["pressure"][0] / 1000, 1, 1e-3);
  const double radius = 1e-3 + driven.csv("probes")["middle.displacement"][0];
  EXPECT_NEAR(
      driven.csv("probes")["middle.shear_stress"][0] * pi * std::pow(radius, 3) / (0.16 * tube), 1,
      1e-3);
}

TEST_F(SoftVessel, IsWhereARunThroughTimeSettles) {
  const Words physics = {"fluid.model=navier-stokes",
                         "fluid.rheology=carreau-yasuda",
                         "fluid.viscosity=4e-3",
                         "fluid.grad_div=0",
                         "inlet.type=flow",
                         "inlet.value=6e-7 * min(t, 1)",
                         "wall.law=olufsen",
                         "mesh.cells=[12,4]",
                         "mesh.grading=2"};
  const Results marched(
      file, physics + Words{"time={steady=false, end=12, step=0.1, scheme='backward-euler'}",
                            "wall.theta=1"});
  EXPECT_LT(relative_error(marched.displacement(), Results(file, physics).displacement()),
            1e-6);  // The coupling's tolerance.
}

TEST_F(SoftVessel, FollowsItsLawOnEitherDomain) {
  const Words held = {"inlet.value=1800", "outlet.value=1800", "wall.reference_pressure=1000"};
  for (const char* domain : {"fluid.domain=fixed", "fluid.domain=moving"}) {
    const auto strain = [&](const Words& law) {
      return Results(file, held + law + Words{domain}).csv("probes")["middle.displacement"].at(0) /
             1e-3;
    };
    EXPECT_NEAR(strain({"wall.law=linear"}), 0.2, 1e-8);
    EXPECT_NEAR(strain({"wall.law=olufsen"}), 0.25, 1e-8);
    EXPECT_NEAR(strain({"wall.law=exponential", "wall.stiffness_index=5"}), std::log(1.8) / 5,
                1e-8);
    EXPECT_NEAR(strain({"wall.law=exponential"}), std::log(1.8) / 4, 1e-8);
  }
  EXPECT_THAT(intima(scratch, {"check", file, "--set", "wall.law=exponential"}).errors,
              AllOf(HasSubstr("wall.reference_pressure"), HasSubstr("above 0")));
  // Olufsen's wall cannot bear 4000 Pa.
  const Results burst(file, {"wall.law=olufsen", "inlet.value=5000"});
  EXPECT_EQ(burst.exit.code, 3);
  EXPECT_THAT(burst.exit.errors, HasSubstr("no shape that balances the load"));
  // Its flow had settled, but that is no answer to resume with.
  EXPECT_EQ(intima(burst.scratch, Words{"run", file, "-o", "out", "--resume"} +
                                      sets({"wall.law=olufsen", "inlet.value=5000"}))
                .code,
            3);
}

TEST_F(SoftVessel, StopsAsItClosesAndKeepsWhatItHas) {
  // Both ends draw on it, until 4000 Pa would leave no radius.
  const Results run(file, {"time={steady=false, end=10, step=0.02}", "inlet.value=-1000 * t",
                           "outlet.value=-1000 * t", "geometry.length=1e-3", "probe[0].x=0",
                           "fluid.viscosity=1e-4", "mesh.cells=[4,3]"});
  EXPECT_EQ(run.exit.code, 3);
  EXPECT_THAT(run.exit.errors,
              AllOf(HasSubstr("lumen is about to close at x = "), HasSubstr("(t = 3.8")));
  EXPECT_EQ(run.csv("probes")["time"].back(), run.figure("time"));
  EXPECT_NEAR(run.displacement().back(), -0.95e-3, 0.01e-3);
  EXPECT_TRUE(fs::exists(run.scratch / "out/report.html"));
}

class NewModels : public ::testing::TestWithParam<Words> {};
INSTANTIATE_TEST_SUITE_P(Pulse, NewModels,
                         ::testing::Values(Words{"fluid.domain=moving",
                                                 "coupling.geometry=implicit", "wall.law=olufsen"},
                                           Words{"fluid.domain=moving", "wall.model=solid",
                                                 "wall.law=st-venant-kirchhoff", "wall.cells=9",
                                                 "fluid.model=navier-stokes"}));

TEST_P(NewModels, WorkWithEveryVariant) {
  const Scratch scratch;
  const Exit exit = intima(
      scratch,
      Words{"compare", pulse_tube, "-o", "out"} +
          sets(small_pulse + GetParam() + Words{"time.end=0.002", "coupling.max_iterations=1500"}));
  ASSERT_EQ(exit.code, 0) << exit.errors;
  std::istringstream rows(contents(scratch / "out/comparison.csv"));
  const Numbers differences = read_csv(scratch / "out/comparison.csv")["difference"];
  std::string row;
  std::getline(rows, row);
  ASSERT_EQ(differences.size(), 14 + (has_precice() ? 1 : 0));
  for (const double difference : differences) {
    std::getline(rows, row);
    if (row.starts_with("explicit-dirichlet"))
      EXPECT_THAT(row, AllOf(HasSubstr(",diverged,"), HasSubstr("added mass")));
    else if (row.starts_with("explicit"))
      EXPECT_THAT(row, HasSubstr(",completed,"));
    else if (row.starts_with("projection"))
      EXPECT_TRUE(GetParam()[1] == "coupling.geometry=implicit"
                      ? row.find("refused") != std::string::npos
                      : difference < 1e-3)
          << row;
    else
      EXPECT_LT(difference, 1e-5) << row;
  }
}

/// The first load of such a start is many times what the wall can bear.
TEST(MovingCarotid, StartsSuddenlyUnderEveryLaw) {
  const Words sudden = {"time.start=rest",     "time.step=1e-3",   "time.end=0.02",
                        "fluid.domain=moving", "mesh.cells=[8,4]", "output.fields_every=0"};
  for (const Words& wall : {Words{"wall.law=exponential"}, Words{"wall.law=olufsen"},
                            Words{"wall.model=solid", "wall.law=st-venant-kirchhoff"}}) {
    const Results run(case_file("carotid"), sudden + wall);
    ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
    EXPECT_LT(relative_error(
                  run.displacement(),
                  Results(case_file("carotid"), sudden + wall + Words{"coupling.scheme=monolithic"})
                      .displacement()),
              1e-4);
  }
}

TEST(MovingPulse, IsOfSecondOrderInTimeWhateverTheCoupling) {
  const Words pulse = small_pulse + Words{"fluid.domain=moving", "fluid.model=navier-stokes",
                                          "coupling.tolerance=1e-9",
                                          "inlet.value=2e4 * sin(pi * min(t / 0.006, 1))^4"};
  const Numbers exact =
      Results(pulse_tube, pulse + Words{"time.step=6.25e-6", "coupling.scheme=monolithic",
                                        "time.scheme=crank-nicolson"})
          .displacement();
  for (const char* variant :
       {"coupling.geometry=explicit", "coupling.geometry=implicit", "coupling.scheme=projection"}) {
    const auto error = [&](const char* step) {
      return relative_error(Results(pulse_tube, pulse + Words{variant, step}).displacement(),
                            exact);
    };
    EXPECT_NEAR(measured(variant, std::log2(error("time.step=1e-4") / error("time.step=5e-5"))), 2,
                0.1);
  }
}

TEST(MovingPulse, TendsToTheFixedOneAsItWeakens) {
  const auto difference = [](const std::string& scale) {
    const Words pulse = small_pulse + Words{"coupling.scheme=monolithic", "inlet.scale=" + scale};
    return relative_error(Results(pulse_tube, pulse + Words{"fluid.domain=moving"}).displacement(),
                          Results(pulse_tube, pulse).displacement());
  };
  EXPECT_NEAR(measured("order", std::log10(difference("1e-2") / difference("1e-3"))), 1, 0.01);
}

/// With hardly any viscosity, the energy is the work of the inlet's pressure and what it carries
/// in.
TEST(MovingPulse, KeepsItsMassAndItsEnergy) {
  const Results run(
      pulse_tube, {"fluid.domain=moving", "fluid.model=navier-stokes", "fluid.viscosity=1e-6",
                   "fluid.grad_div=0", "fluid.backflow=0", "inlet.type=flow", "inlet.profile=plug",
                   "inlet.value=t < 0.004 ? 60 * sin(pi * t / 0.004)^2 : 0", "geometry.length=12",
                   "mesh.cells=[36,6]", "mesh.grading=1", "time.step=5e-5", "time.end=0.01",
                   "time.scheme=crank-nicolson", "wall.law=olufsen", "output.fields_every=0"});
  auto balance = run.csv("balance");
  const Numbers& energy = balance["energy"];
  expect_no_regression("energy", std::abs(energy.back() / energy[80] - 1), 4.3e-4);
  double entered = 0;
  for (std::size_t i = 1; i < energy.size(); ++i)
    entered += 2.5e-5 * (balance["inflow"][i] + balance["inflow"][i - 1] - balance["outflow"][i] -
                         balance["outflow"][i - 1]);
  auto wall = run.csv("wall");
  const auto gained = [&](std::size_t i) {
    return pi * (std::pow(0.5 + wall["displacement"][i], 2) - 0.25);
  };
  double volume = 0;
  for (std::size_t i = 1; i < wall["x"].size(); i += 2)
    volume +=
        (wall["x"][i + 1] - wall["x"][i - 1]) / 6 * (gained(i - 1) + 4 * gained(i) + gained(i + 1));
  expect_no_regression("volume", std::abs(volume / entered - 1), 1.7e-4);
  EXPECT_GT(measured("strain", run.figure("largest_displacement_over_radius")), 0.05);
}

TEST(MovingPulse, AnalyzeFindsTheLargestStableOmega) {
  const Words model =
      small_pulse + Words{"fluid.domain=moving", "wall.model=solid", "time.end=4e-4"};
  const Exit exit = intima(Scratch(), Words{"analyze", pulse_tube, "--json"} + sets(model));
  ASSERT_EQ(exit.code, 0) << exit.errors;
  const auto analysis = nlohmann::json::parse(exit.out);
  EXPECT_FALSE(analysis["explicit-dirichlet-neumann"]["stable"]);
  EXPECT_TRUE(analysis["explicit-robin-neumann"]["stable"]);
  for (const double share : {0.97, 1.03}) {
    const std::string omega =
        std::to_string(share * analysis["largest_stable_omega"].get<double>());
    const Results run(pulse_tube,
                      model + Words{"coupling.relaxation=constant", "coupling.max_iterations=2000",
                                    "coupling.omega=" + omega});
    EXPECT_EQ(run.exit.code, share < 1 ? 0 : 3) << run.exit.errors;
  }
}

double leak_of(const Results& run) {
  const auto& sections = run.summary["sections"];
  return std::abs(1 - sections.back()["mean_flow"].get<double>() /
                          sections[sections.size() - 2]["mean_flow"].get<double>());
}

TEST(Projection, IsStableBesideALightWall) {
  const Words light = {"wall.density=10", "fluid.domain=fixed", "time.end=0.6", "time.step=2e-3",
                       "mesh.cells=[8,8]"};
  const auto wall = [&](const char* scheme) {
    return Results(case_file("aorta"), light + Words{scheme}).displacement();
  };
  expect_no_regression(
      "wall",
      relative_error(wall("coupling.scheme=projection"), wall("coupling.scheme=monolithic")), 1e-5);
}

/// The load of a solid turns with it, which an explicit geometry feels late.
TEST(SlowMovingAneurysm, AnExplicitGeometryIsStableBesideASolid) {
  const Words solid = {"fluid.domain=moving", "wall.model=solid", "time.start=periodic",
                       "time.end=1.1"};
  const auto probe = [&](const char* geometry) {
    return Results(case_file("aneurysm"), solid + Words{geometry})
        .csv("probes")["sac.displacement"];
  };
  EXPECT_LT(measured("wall", relative_error(probe("coupling.geometry=explicit"),
                                            probe("coupling.geometry=implicit"))),
            1e-3);
}

TEST(SlowMovingAorta, KeepsItsMassAndItsWallShearHasConverged) {
  const Results run(case_file("aorta"), {"coupling.scheme=dirichlet-neumann"});
  EXPECT_EQ(run.warnings(), "[]");
  EXPECT_LT(measured("leak", leak_of(run)), 1e-4);
  // Pressure and flow repeat after eight cycles, and the wall shear after ten.
  EXPECT_LE(run.figure("cycles"), 10) << "a wall that the coupling leaves ringing takes more";
  const Results fine(case_file("aorta"), {"fluid.domain=moving", "mesh.cells=[32,20]",
                                          "mesh.grading=25", "time.step=5e-4"});
  const auto at_middle = [](const Results& of) {
    return measured("middle", of.summary["sections"][1]["tawss"].get<double>());
  };
  expect_no_regression("at the middle", std::abs(at_middle(run) / at_middle(fine) - 1), 1.4e-3);
  expect_no_regression("mean", std::abs(run.figure("tawss") / fine.figure("tawss") - 1), 2.3e-3);
  auto coarse = run.csv("wall_statistics");
  auto finer = fine.csv("wall_statistics");
  Numbers x(coarse["x"].begin() + 2, coarse["x"].end() - 4);
  expect_no_regression("along the wall",
                       relative_error(finer["x"], finer["tawss"], x,
                                      {coarse["tawss"].begin() + 2, coarse["tawss"].end() - 4}),
                       1.2e-2);
  const Results first_order(case_file("aorta"),
                            {"coupling.transpiration=first-order", "coupling.scheme=monolithic"});
  EXPECT_LT(measured("first-order leak", leak_of(first_order)), 1e-4);
}

}  // namespace
}  // namespace intima::test
