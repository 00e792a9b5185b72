// Whole trees that are tuned to a pressure.
#include <fmt/format.h>

#include <regex>

#include "support/networks.h"

namespace intima::test {
namespace {

/// The least and the greatest value of a probe's last beat, which takes a second.
std::pair<double, double> range_of(const Results& run, const std::string& column) {
  const Numbers values = run.csv("probes").at(column);
  const auto [least, most] =
      std::minmax_element(values.end() - std::lround(1 / run.figure("time_step")), values.end());
  return {*least, *most};
}

Results tuned_adan56(double systolic, double diastolic) {
  const Scratch scratch;
  const std::string text =
      std::regex_replace(contents(case_file("adan56")), std::regex("\n[0-9]+ = . proximal.*"), "");
  return {scratch.write("tree.toml", text),
          {fmt::format("outlet.systolic={} mmHg", systolic),
           fmt::format("outlet.diastolic={} mmHg", diastolic), "output.report=false"}};
}

void expect_natural(const Results& run) {
  ASSERT_TRUE(run.summary["periodic"]) << run.exit.errors;
  EXPECT_GT(range_of(run, "RightRenal.flow").first, 0);
  const auto [least, most] = range_of(run, "RightRadial.pressure");
  EXPECT_GT((most - least) / 133.322,
            1.1 * (run.figure("systolic_pressure_mmHg") - run.figure("diastolic_pressure_mmHg")));
  // The radial artery's impedance, from its wall's law.
  const double r = 0.001378;
  const double thickness = r * (0.2802 * std::exp(-505.3 * r) + 0.1324 * std::exp(-11.14 * r));
  const double speed = std::sqrt(225e3 * thickness / (0.75 * 2 * 1040 * r));
  EXPECT_NEAR(run.summary["tuning"]["outlets"]["11"]["proximal_resistance"].get<double>() /
                  (1040 * speed / (std::numbers::pi * r * r)),
              1, 1e-3);
}

TEST(TreeTuning, Adan56ReachesWhatItsWallsAllowWithNaturalFlows) {
  for (const auto& [systolic, diastolic] : {std::pair(100, 60), {120, 80}, {125, 82}, {140, 100}}) {
    SCOPED_TRACE(systolic);
    const Results run = tuned_adan56(systolic, diastolic);
    expect_natural(run);
    EXPECT_EQ(run.exit.errors, "");
    EXPECT_NEAR(run.figure("systolic_pressure_mmHg"), systolic, 1);
    EXPECT_NEAR(run.figure("diastolic_pressure_mmHg"), diastolic, 1);
  }
}

TEST(TreeTuning, Adan56SaysTrulyWhatItsWallsRuleOut) {
  const Results soft = tuned_adan56(170, 100);
  expect_natural(soft);
  EXPECT_THAT(soft.warnings(),
              AllOf(HasSubstr(fmt::format("out of reach: the inlet has {:.1f}/{:.1f} mmHg",
                                          soft.figure("systolic_pressure_mmHg"),
                                          soft.figure("diastolic_pressure_mmHg"))),
                    HasSubstr("smaller pulse, since the walls' own compliance")));
  const Results narrow = tuned_adan56(120, 95);
  expect_natural(narrow);
  EXPECT_GT(narrow.figure("systolic_pressure_mmHg"), 122);
  EXPECT_THAT(narrow.warnings(), HasSubstr("larger pulse"));
}

TEST(TreeTuning, MeetsTheCuffInARingingTubeAndResumesToTheLastDigit) {
  const Scratch scratch;
  const std::string file = scratch.write("tube.toml", R"toml(
    geometry = {shape = "tube", dimension = 1, length = 0.109, radius = "0.012 * (1 - 0.35 * exp(-((x - 0.0436) / 0.0144)^2))"}
    fluid = {density = 1060, viscosity = 0.0035}
    wall = {thickness = "0.1 * r", young_modulus = 2.544e5, law = "exponential"}
    inlet = {type = "flow", period = 0.6, value = "1.56e-5 + (t < 0.21) * 1.56e-4 * sin(pi * t / 0.21)^2 - (t > 0.21) * (t < 0.3) * 5.5e-5 * sin(pi * (t - 0.21) / 0.09)^2"}
    outlet = {type = "windkessel", systolic = "100 mmHg", diastolic = "60 mmHg"})toml");
  const Results whole(file);
  EXPECT_NEAR(whole.figure("systolic_pressure_mmHg"), 100, 1);
  EXPECT_NEAR(whole.figure("diastolic_pressure_mmHg"), 60, 1);
  const Words run = {"run", file, "-o", "out", "--resume"};
  for (const char* cycles : {"1", "2", "auto"})
    intima(scratch, run + sets({std::string("time.max_cycles=") + cycles}));
  for (const char* name : {"out/faces.csv", "out/outlets.toml"})
    EXPECT_EQ(contents(scratch / name), contents(whole.scratch / name));
}

}  // namespace
}  // namespace intima::test
