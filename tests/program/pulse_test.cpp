#include "support/exact_pulse.h"
#include "support/program.h"

namespace intima::test {
namespace {

const std::string channel = case_file("pulse-channel");

class Pulse : public ::testing::TestWithParam<std::string> {
 protected:
  const std::string file = case_file("pulse-" + GetParam());
  ExactPulse exact{GetParam() == "tube"};

  static auto reference(const std::string& part) {
    return read_csv(source_file("tests/reference/pulse-" + GetParam() + "-" + part + ".csv"));
  }
};
INSTANTIATE_TEST_SUITE_P(Shapes, Pulse, ::testing::Values("channel", "tube"));

TEST_P(Pulse, AsWrittenMatchesTheReference) {
  auto wall = reference("wall");
  EXPECT_LT(exact.error(wall), 2e-5) << "the tests' formula against the stored solution";
  const Results run(file);
  ASSERT_EQ(run.exit.code, 0);
  EXPECT_LT(measured("wall", relative_error(run.csv("wall")["x"], run.displacement(), wall["x"],
                                            wall["displacement"])),
            0.005);
  auto probes = run.csv("probes");
  auto expected = reference("probes");
  for (const auto& [name, bound] : {std::pair("middle.displacement", 0.015),
                                    {"middle.wall_pressure", 0.015},
                                    {"middle.flow", 0.03}})
    EXPECT_LT(measured(name, relative_error(probes["time"], probes[name], expected["time"],
                                            expected[name])),
              bound);
}

TEST_P(Pulse, ConvergesUnderRefinement) {
  const Results run(
      file, {"mesh.cells=[96,12]", "mesh.grading=20", "time.step=1e-5", "output.fields_every=0"});
  EXPECT_LT(measured("wall", exact.error(run.csv("wall"))), 2e-4);
}

TEST_P(Pulse, WithDampingAndViscoelasticity) {
  exact.damping = 30;
  exact.viscoelasticity = 5;
  exact.viscosity = 0.1;
  exact.young_modulus = 1e6;
  const Results run(file, {"wall.damping=30", "wall.viscoelasticity=5", "fluid.viscosity=0.1",
                           "wall.young_modulus=1e6"});
  EXPECT_LT(measured("wall", exact.error(run.csv("wall"))), 0.005);
}

TEST_P(Pulse, TheAutomaticMeshAndStepGiveOnePercent) {
  const Words automatic = {"mesh.cells=auto", "mesh.grading=auto", "time.step=auto"};
  EXPECT_LT(measured("as written", exact.error(Results(file, automatic).csv("wall"))), 0.01);
  exact.viscosity = 0.004;
  exact.radius = 0.3;
  exact.length = 10;
  const Results other(file, automatic + Words{"fluid.viscosity=0.004", "geometry.radius=0.3",
                                              "geometry.length=10"});
  EXPECT_LT(measured("another vessel", exact.error(other.csv("wall"))), 0.01);
}

TEST_P(Pulse, ConservesVolumeAndMakesNoEnergy) {
  for (const std::string scheme : {"bdf2", "backward-euler", "crank-nicolson"}) {
    auto balance = Results(file, {"time.scheme=" + scheme, "coupling.tolerance=1e-10",
                                  "mesh.cells=[24,4]", "time.step=1e-4"})
                       .csv("balance");
    const Numbers& energy = balance["energy"];
    for (std::size_t n = 1; n < energy.size(); ++n) {
      EXPECT_NEAR(balance["inflow"][n] - balance["outflow"][n], balance["volume_rate"][n],
                  1e-7 * largest(balance["volume_rate"]))
          << scheme << n;
      if (balance["time"][n] > 0.0052) {
        EXPECT_LE(energy[n], energy[n - 1]) << scheme << n;
      }
    }
    EXPECT_GT(energy.back(), 0.1 * largest(energy));
  }
}

TEST(CoupledRun, HasTheOrderOfItsTimeScheme) {
  for (const auto& [scheme, order] :
       {std::pair("bdf2", 2), {"crank-nicolson", 2}, {"backward-euler", 1}}) {
    std::vector<Numbers> walls;
    for (const std::string step : {"4e-5", "2e-5", "1e-5"})
      walls.push_back(Results(channel, {std::string("time.scheme=") + scheme, "time.step=" + step,
                                        "mesh.cells=[16,4]", "coupling.tolerance=1e-10"})
                          .displacement());
    EXPECT_NEAR(measured(scheme, std::log2(relative_error(walls[0], walls[1]) /
                                           relative_error(walls[1], walls[2]))),
                order, 0.15);
  }
}

TEST(CoupledRun, TheWrittenCaseRepeatsTheRun) {
  const Results first(channel, {"mesh.cells=auto", "time.step=auto", "time.end=0.004"});
  EXPECT_EQ(Results(first.scratch / "out/case.toml").displacement(), first.displacement());
}

TEST(CoupledRun, TheBenchmarkCaseReachesItsAccuracy) {
  EXPECT_LT(measured("wall", ExactPulse().error(Results(case_file("pulse-benchmark")).csv("wall"))),
            1.5e-4);
}

TEST(CoupledRun, GmshMeshesOfEitherCellAndFormatGiveOnePercent) {
  const Scratch scratch;
  std::string text = contents(case_file("pulse-tube"));
  text.replace(text.find("length"), text.find("[fluid]") - text.find("length"),
               "file = \"tube.msh\"\n");
  const auto file = scratch.write("case.toml", text);
  for (const auto& [quads, format] : {std::pair("1", "msh41"), {"0", "msh22"}}) {
    ASSERT_EQ(Process(scratch, {"gmsh", "-2", source_file("meshes/tube.geo"), "-setnumber", "quads",
                                quads, "-format", format, "-o", "tube.msh"})
                  .wait()
                  .code,
              0);
    EXPECT_LT(measured(format, ExactPulse{true}.error(Results(file).csv("wall"))), 0.01);
  }
}

/// Checks for one bump of that height and place, with no swing to the other side.
void expect_bump(const Results& run, double height, double place) {
  auto wall = run.csv("wall");
  const Numbers& eta = wall["displacement"];
  const auto top = std::max_element(eta.begin(), eta.end());
  EXPECT_NEAR(measured("height", *top), height, 0.03 * height);
  EXPECT_NEAR(measured("place", wall["x"][top - eta.begin()]), place, 0.07);
  EXPECT_GT(*std::min_element(eta.begin(), eta.end()), -0.01 * height);
  EXPECT_TRUE(std::is_sorted(eta.begin(), top));
  EXPECT_TRUE(std::is_sorted(top, eta.end(), std::greater()));
}

TEST(Stamm, AConvergedRunGivesOneSmoothBump) {
  const Results free(case_file("stamm"));
  expect_bump(free, 0.071, 2.0);
  EXPECT_THAT(free.warnings(), HasSubstr("tenth of the radius"));
  expect_bump(Results(case_file("stamm"), {"wall.ends=clamped"}), 0.074, 2.3);
}

TEST(Stamm, TheReportsAlgorithmStopsShortAndSaysSo) {
  const Results run(case_file("stamm-original"));
  EXPECT_EQ(run.exit.code, 0);
  EXPECT_THAT(run.warnings(), HasSubstr("did not converge"));
  EXPECT_GT(measured("difference", relative_error(run.displacement(),
                                                  Results(case_file("stamm")).displacement())),
            0.05);
}

}  // namespace
}  // namespace intima::test
