#include <fmt/format.h>

#include "support/exact_pulse.h"
#include "support/program.h"

namespace intima::test {
namespace {

const std::string channel = case_file("pulse-channel");

Words with_density(const std::string& density) {
  return {"time.step=1e-4", "wall.density=" + density};
}

class Density : public ::testing::TestWithParam<std::string> {
 protected:
  const Words base = with_density(GetParam());
};
INSTANTIATE_TEST_SUITE_P(HeavyAndLight, Density, ::testing::Values("1.1", "0.011"));
class SlowDensity : public Density {};
INSTANTIATE_TEST_SUITE_P(SlowHeavyAndLight, SlowDensity, ::testing::Values("1.1", "0.011"));

TEST_P(Density, TheDefaultsNeedFewSolves) {
  EXPECT_LE(measured("default", Results(channel, base).figure("fluid_solves_per_step")),
            GetParam() == "1.1" ? 2.3 : 2.35);
  EXPECT_LE(measured("default, at the case's own step",
                     Results(channel, {base[1]}).figure("fluid_solves_per_step")),
            1.5);
  EXPECT_LE(measured("robin", Results(channel, base + Words{"coupling.scheme=robin-neumann"})
                                  .figure("fluid_solves_per_step")),
            1.1);
}

void expect_every_implicit_variant_to_match(const std::string& density) {
  const Words base = with_density(density);
  const Scratch scratch;
  const Exit exit = intima(scratch, Words{"compare", channel, "-o", "out"} + sets(base));
  ASSERT_EQ(exit.code, 0) << exit.errors;
  std::istringstream lines(contents(scratch / "out/comparison.csv"));
  std::string line;
  std::getline(lines, line);
  int converged = 0;
  const Numbers differences = read_csv(scratch / "out/comparison.csv")["difference"];
  for (const double difference : differences) {
    std::getline(lines, line);
    if (line.starts_with("explicit-dirichlet")) {
      EXPECT_THAT(line, AllOf(HasSubstr("diverged"), HasSubstr("added mass")));
    } else if (line.starts_with("explicit-robin")) {
      EXPECT_THAT(line, HasSubstr("completed"));
    } else if (line.starts_with("projection")) {
      expect_no_regression("the splitting's error", difference, 9.4e-4);
    } else if (line.find("completed") != std::string::npos) {
      expect_no_regression(line.substr(0, line.find(',')), difference,
                           line.starts_with("dirichlet-neumann iqn-ils") ? 8.7e-7 : 1.3e-5);
      ++converged;
    }
  }
  const Results cubic(channel, base + Words{"coupling.predictor=cubic"});
  const Results monolithic(channel, base + Words{"coupling.scheme=monolithic"});
  expect_no_regression("cubic", relative_error(cubic.displacement(), monolithic.displacement()),
                       1.3e-7);
  EXPECT_GE(converged, 9);
}

TEST(HeavyWall, EveryImplicitVariantMatchesTheMonolithicWall) {
  expect_every_implicit_variant_to_match("1.1");
}

TEST(SlowLightWall, EveryImplicitVariantMatchesTheMonolithicWall) {
  expect_every_implicit_variant_to_match("0.011");
}

TEST_P(SlowDensity, ExplicitRobinNeumannConvergesAsTheStepShrinks) {
  const Words coarse = {base[1], "mesh.cells=[24,4]", "time.end=0.006", "output.report=false"};
  const Numbers reference =
      Results(channel, coarse + Words{"coupling.scheme=monolithic", "time.step=1e-5"})
          .displacement();
  for (const std::string order : {"0", "1"}) {
    Numbers errors;
    for (const std::string step : {"1.6e-5", "4e-6", "1e-6"})
      errors.push_back(measured(
          fmt::format("order {}, step {}", order, step),
          relative_error(Results(channel, coarse + Words{"coupling.scheme=explicit-robin-neumann",
                                                         "coupling.extrapolation=" + order,
                                                         "time.step=" + step})
                             .displacement(),
                         reference)));
    EXPECT_LT(errors[1], errors[0]);
    EXPECT_LT(errors[2], errors[1] / (order == "1" ? 3 : 1));
  }
}

TEST_P(Density, AnalyzeFindsWhereConstantRelaxationDiverges) {
  const Scratch scratch;
  const auto analysis =
      nlohmann::json::parse(intima(scratch, Words{"analyze", channel, "--json"} + sets(base)).out);
  EXPECT_FALSE(analysis["explicit-dirichlet-neumann"]["stable"]);
  EXPECT_TRUE(analysis["explicit-robin-neumann"]["stable"]);
  const double limit = measured("omega", analysis["largest_stable_omega"]);
  EXPECT_NEAR(limit / (GetParam() == "1.1" ? 0.0387 : 0.000753), 1, 0.002);
  const auto status = [&](double factor) {
    return Results(channel, base + Words{"coupling.relaxation=constant", "time.end=1e-4",
                                         "coupling.max_iterations=20000",
                                         "coupling.omega=" + nlohmann::json(factor * limit).dump()})
        .summary["status"];
  };
  EXPECT_EQ(status(0.99), "completed");
  EXPECT_EQ(status(1.01), "diverged");
}

TEST(Variants, MeshesThatDoNotMatchKeepTheAccuracy) {
  for (const std::string mapping : {"l2-projection", "moving-least-squares"}) {
    const Results run(channel, {"wall.cells=37", "coupling.mapping=" + mapping});
    EXPECT_EQ(run.displacement().size(), 75);
    expect_no_regression(mapping, ExactPulse().error(run.csv("wall")),
                         mapping == "l2-projection" ? 0.0022 : 0.0036);
  }
}

TEST(Variants, LeapFrogServesAsTheWall) {
  const Results run(channel, {"wall.scheme=leap-frog", "time.step=2.5e-5"});
  EXPECT_LT(measured("wall", ExactPulse().error(run.csv("wall"))), 0.005);
}

TEST(Variants, EverySchemeAgreesUnderConvectionAndTranspiration) {
  for (const Words& physics :
       {Words{"coupling.transpiration=first-order", "time.scheme=crank-nicolson"},
        Words{"coupling.load=pressure", "fluid.convection=implicit", "wall.cells=9"}}) {
    const Scratch scratch;
    const Exit exit = intima(
        scratch,
        Words{"compare", case_file("pulse-tube"), "-o", "out", "--vary",
              "coupling.scheme=dirichlet-neumann,robin-neumann", "--vary",
              "coupling.relaxation=iqn-ils,iqn-imvj,newton-krylov,aitken"} +
            sets(physics + Words{"fluid.model=navier-stokes", "mesh.cells=[12,4]", "time.step=2e-4",
                                 "time.end=0.008", "coupling.robin=wall-mass",
                                 "coupling.max_iterations=500"}));
    const Numbers differences = read_csv(scratch / "out/comparison.csv")["difference"];
    EXPECT_THAT(differences, AllOf(::testing::SizeIs(8), ::testing::Each(::testing::Lt(1e-4))))
        << exit.out;
  }
}

TEST(Variants, EveryStrategyCopesWithOrdinaryExtremes) {
  for (const Words& extreme :
       {Words{"inlet.value=0"}, Words{"inlet.value=t < 0.002 ? 0 : 1e4"},
        Words{"wall.young_modulus=1e14"}, Words{"wall.cells=2", "wall.degree=1"},
        Words{"inlet.value=1e3", "fluid.viscosity=10", "time.step=0.05", "time.end=8",
              "wall.theta=1"}}) {
    const Scratch scratch;
    const Exit exit = intima(
        scratch, Words{"compare", channel, "-o", "out", "--vary",
                       "coupling.relaxation=constant,aitken,iqn-ils,iqn-imvj,newton-krylov"} +
                     sets(Words{"mesh.cells=[8,3]", "time.step=2e-4", "time.end=0.005"} + extreme));
    const Numbers differences = read_csv(scratch / "out/comparison.csv")["difference"];
    EXPECT_THAT(differences, AllOf(::testing::SizeIs(5), ::testing::Each(::testing::Lt(1e-4))))
        << extreme[0] << exit.out;
  }
}

TEST(StringCases, TheReportsExamplesRunAndTheSchemesAgree) {
  for (const std::string name : {"string-forced", "string-plucked", "string-leap-frog"}) {
    const Words fine = {"string.cells=200", "time.step=0.001"};
    EXPECT_EQ(Results(case_file(name)).exit.code, 0);
    EXPECT_LT(relative_error(
                  Results(case_file(name), fine + Words{"string.scheme=newmark"}).displacement(),
                  Results(case_file(name), fine + Words{"string.scheme=leap-frog"}).displacement()),
              0.01);
  }
}

}  // namespace
}  // namespace intima::test
