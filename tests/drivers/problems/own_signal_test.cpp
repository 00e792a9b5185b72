// Waveforms and expressions as users write them. The inputs are in tests/faults.
#include <fmt/format.h>

#include <numbers>

#include "support/program.h"

namespace intima::test {
namespace {

const std::string artery = source_file("tests/faults/artery.toml");
const std::string pulse_channel = case_file("pulse-channel");

std::string warnings_of(const std::string& file, const Words& assignments) {
  const Exit exit = intima(Scratch(), Words{"check", file} + sets(assignments));
  EXPECT_EQ(exit.code, 0) << exit.errors;
  return exit.errors;
}

TEST(OwnSignal, FramesAndRepeatedBeatsGiveTheOneBeatsPressure) {
  const Exit refused = intima(Scratch(), {"run", artery, "--set", "inlet.file=phase.csv"});
  EXPECT_EQ(refused.code, 2);
  EXPECT_THAT(refused.errors, HasSubstr("inlet.period: missing"));
  for (const Words& inlet :
       {Words{"inlet.file=phase.csv", "inlet.period=0.9"}, Words{"inlet.file=beats.csv"}}) {
    const Results run(artery, inlet);
    EXPECT_NEAR(run.figure("systolic_pressure_mmHg"), 101, 0.5);
    EXPECT_NEAR(run.figure("diastolic_pressure_mmHg"), 81, 0.5);
    EXPECT_NEAR(run.figure("womersley"), 4.08, 0.005);
    EXPECT_EQ(run.warnings(), "[]");
  }
}

TEST(OwnSignal, AChainOfComparisonsPutsThePulseWhereItSays) {
  auto probes = Results(pulse_channel, {"inlet.value=0.002 < t < 0.004 ? 1e4 : 0", "probe[0].x=0",
                                        "time.end=0.006"})
                    .csv("probes");
  for (const int step : {20, 60, 100})
    EXPECT_NEAR(probes["middle.pressure"][step], step == 60 ? 1e4 : 0, 100) << probes["time"][step];
}

TEST(OwnSignal, AStepThatJumpsOverItIsPointedOut) {
  const auto missed = HasSubstr("does not resolve the signal");
  EXPECT_THAT(Results(pulse_channel, {"time.step=0.0075"}).warnings(), missed);
  EXPECT_THAT(warnings_of(pulse_channel, {"outlet.value=1e3 * sin(2 * pi * t / 5e-5)"}),
              AllOf(missed, HasSubstr("outlet.value")));
  EXPECT_THAT(warnings_of(pulse_channel, {"time.step=auto", "time.end=100"}), missed);
  EXPECT_THAT(warnings_of(artery, {"inlet.file=beat.csv", "time.step=0.1"}), missed);
  EXPECT_THAT(warnings_of(case_file("string-forced"), {"string.force=sin(1e5 * t)"}), missed);
  EXPECT_EQ(warnings_of(pulse_channel, {"time.step=5e-4"}), "");
}

TEST(OwnSignal, RowsAndPeriodsThatDoNotFitArePointedOut) {
  EXPECT_THAT(
      warnings_of(artery, {"inlet.file=beat.csv", "wall.thickness=[[0,3e-4],[50,4e-4],[100,3e-4]]",
                           "outlet.table=[[0,0],[0.3,100],[0.8,0]]"}),
      AllOf(HasSubstr("wall.thickness: its rows go from x = 0 to 100"), HasSubstr("drift apart")));
}

TEST(Statistics, LeaveOutTheStartUpOrSayThatTheyCannot) {
  const Scratch scratch;
  const std::string file = scratch.write("case.toml", R"(
    geometry = {shape = "tube", length = 0.01, radius = 5e-4}
    mesh = {cells = [4, 4]}
    fluid = {model = "stokes", density = 1000, viscosity = 4e-3}
    wall = {model = "rigid"}
    inlet = {type = "flow"}
    time = {start = "rest", end = 2.3, step = 0.005})");
  const double per_flow = 16e-3 / (std::numbers::pi * 1.25e-10);
  // The mean shear of whole cycles is Poiseuille's.
  const Results beating(file,
                        {"inlet.value=1e-7 * min(t / 0.3, 1) * (1 + 0.2 * sin(2 * pi * t / 0.5))"});
  EXPECT_NEAR(beating.figure("statistics_from"), 1.8, 1e-9);
  EXPECT_NEAR(beating.figure("tawss") / (1e-7 * per_flow), 1, 1e-3);
  EXPECT_THAT(Results(file, {"inlet={period=2, value='1e-7 * sin(pi * t / 2)^2'}"}).warnings(),
              HasSubstr("include the start from rest"));
  const Words bump = {"inlet.value=1e-7 * (1 + (1 < t < 2 ? sin(pi * t)^2 : 0))"};
  EXPECT_THAT(Results(file, bump).warnings(), HasSubstr("time.statistics_from"));
  const Results told(file, bump + Words{"time.statistics_from=0.3"});
  EXPECT_NEAR(told.figure("tawss") / (1.25e-7 * per_flow), 1, 1e-3);
  EXPECT_EQ(told.warnings(), "[]");
  EXPECT_THAT(
      Results(file, {"inlet.type=pressure", "inlet.value=10", "fluid.viscosity=4e-5"}).warnings(),
      HasSubstr("still changed"));
}

}  // namespace
}  // namespace intima::test
