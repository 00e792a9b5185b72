#include "support/exact_pulse.h"
#include "support/program.h"

namespace intima::test {
namespace {

const std::string channel = case_file("pulse-channel");

class Pulse : public ::testing::TestWithParam<std::string> {
 protected:
  const std::string file = case_file("pulse-" + GetParam());
  ExactPulse exact{GetParam() == "tube"};

  /// The figure for this shape.
  static double of(double in_channel, double in_tube) {
    return GetParam() == "tube" ? in_tube : in_channel;
  }

  static auto reference(const std::string& part) {
    return read_csv(source_file("tests/reference/pulse-" + GetParam() + "-" + part + ".csv"));
  }
};
INSTANTIATE_TEST_SUITE_P(Shapes, Pulse, ::testing::Values("channel", "tube"));
class SlowPulse : public Pulse {};
INSTANTIATE_TEST_SUITE_P(SlowShapes, SlowPulse, ::testing::Values("channel", "tube"));

TEST_P(Pulse, AsWrittenMatchesTheReference) {
  auto wall = reference("wall");
  EXPECT_LT(exact.error(wall), 2e-5) << "the tests' formula against the stored solution";
  const Results run(file);
  ASSERT_EQ(run.exit.code, 0);
  expect_no_regression(
      "wall",
      relative_error(run.csv("wall")["x"], run.displacement(), wall["x"], wall["displacement"]),
      of(0.0023, 0.0014));
  auto probes = run.csv("probes");
  auto expected = reference("probes");
  for (const auto& [name, figure] : {std::pair("middle.displacement", of(0.0015, 0.0009)),
                                     {"middle.wall_pressure", of(0.0068, 0.0086)},
                                     {"middle.flow", of(0.017, 0.023)}})
    expect_no_regression(
        name, relative_error(probes["time"], probes[name], expected["time"], expected[name]),
        figure);
}

TEST_P(Pulse, HasASmoothAndConvergedTawss) {
  auto wall = Results(file).csv("wall_statistics");
  const Numbers& tawss = wall["tawss"];
  double bends = 0;
  double sum = 0;
  for (std::size_t i = tawss.size() / 10; i < tawss.size() - tawss.size() / 10; ++i) {
    bends += std::abs(tawss[i - 1] - 2 * tawss[i] + tawss[i + 1]);
    sum += tawss[i];
  }
  expect_no_regression("second difference", bends / sum, of(0.0019, 0.0029));
  auto fine = Results(file, {"mesh.cells=[96,16]", "mesh.grading=40", "output.fields_every=0"})
                  .csv("wall_statistics");
  expect_no_regression("against a finer mesh",
                       relative_error(fine["x"], fine["tawss"], wall["x"], tawss), 0.0075);
}

TEST_P(SlowPulse, ConvergesUnderRefinement) {
  const Results run(
      file, {"mesh.cells=[96,12]", "mesh.grading=20", "time.step=1e-5", "output.fields_every=0"});
  expect_no_regression("wall", exact.error(run.csv("wall")), of(1.4e-4, 7.2e-5));
}

TEST_P(Pulse, WithDampingAndViscoelasticity) {
  exact.damping = 30;
  exact.viscoelasticity = 5;
  exact.viscosity = 0.1;
  exact.young_modulus = 1e6;
  const Results run(file, {"wall.damping=30", "wall.viscoelasticity=5", "fluid.viscosity=0.1",
                           "wall.young_modulus=1e6"});
  expect_no_regression("wall", exact.error(run.csv("wall")), of(0.004, 0.0012));
}

TEST_P(SlowPulse, TheAutomaticMeshAndStepGiveOnePercent) {
  const Words automatic = {"mesh.cells=auto", "mesh.grading=auto", "time.step=auto"};
  expect_no_regression("as written", exact.error(Results(file, automatic).csv("wall")),
                       of(0.0011, 0.001));
  exact.viscosity = 0.004;
  exact.radius = 0.3;
  exact.length = 10;
  const Results other(file, automatic + Words{"fluid.viscosity=0.004", "geometry.radius=0.3",
                                              "geometry.length=10"});
  expect_no_regression("another vessel", exact.error(other.csv("wall")), 0.0014);
}

TEST_P(Pulse, ConservesVolumeAndMakesNoEnergy) {
  for (const std::string scheme : {"bdf2", "backward-euler", "crank-nicolson"}) {
    auto balance = Results(file, {"time.scheme=" + scheme, "coupling.tolerance=1e-10",
                                  "mesh.cells=[24,4]", "time.step=1e-4"})
                       .csv("balance");
    const Numbers& energy = balance["energy"];
    Numbers imbalance;
    for (std::size_t n = 1; n < energy.size(); ++n) {
      imbalance.push_back(balance["inflow"][n] - balance["outflow"][n] - balance["volume_rate"][n]);
      if (balance["time"][n] > 0.0052) {
        EXPECT_LE(energy[n], energy[n - 1]) << scheme << n;
      }
    }
    expect_no_regression("volume", largest(imbalance) / largest(balance["volume_rate"]), 1.3e-8);
    EXPECT_GT(energy.back(), 0.1 * largest(energy));
  }
}

TEST(CoupledRun, HasTheOrderOfItsTimeScheme) {
  for (const auto& [scheme, order] :
       {std::pair("bdf2", 2.0), {"crank-nicolson", 2.0}, {"backward-euler", 0.96}}) {
    std::vector<Numbers> walls;
    for (const std::string step : {"4e-5", "2e-5", "1e-5"})
      walls.push_back(Results(channel, {std::string("time.scheme=") + scheme, "time.step=" + step,
                                        "mesh.cells=[16,4]", "coupling.tolerance=1e-10"})
                          .displacement());
    EXPECT_NEAR(measured(scheme, std::log2(relative_error(walls[0], walls[1]) /
                                           relative_error(walls[1], walls[2]))),
                order, 0.02);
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
    gmsh(scratch, "meshes/tube.geo", {"-setnumber", "quads", quads, "-format", format});
    expect_no_regression(format, ExactPulse{true}.error(Results(file).csv("wall")),
                         quads[0] == '1' ? 0.0013 : 0.003);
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

TEST(SlowStamm, TheReportsAlgorithmStopsShortAndSaysSo) {
  const Results run(case_file("stamm-original"));
  EXPECT_EQ(run.exit.code, 0);
  EXPECT_THAT(run.warnings(), HasSubstr("did not converge"));
  EXPECT_GT(measured("difference", relative_error(run.displacement(),
                                                  Results(case_file("stamm")).displacement())),
            0.05);
}

}  // namespace
}  // namespace intima::test
