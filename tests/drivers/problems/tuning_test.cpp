// Windkessels that are tuned to a pressure.
#include "intima/drivers/periodicity.h"
#include "support/program.h"

namespace intima::test {
namespace {

const Words cuff = {"outlet.systolic=135 mmHg", "outlet.diastolic=85 mmHg",
                    "output.fields_every=0"};

void expect_cuff(const Results& run, double within) {
  ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
  EXPECT_NEAR(run.figure("systolic_pressure_mmHg"), 135, within);
  EXPECT_NEAR(run.figure("diastolic_pressure_mmHg"), 85, within);
  EXPECT_TRUE(run.summary["periodic"]);
  EXPECT_LE(run.summary["cycles"], 5);
}

TEST(Tuning, MeetsTheCuffInTwoDimensionsWithValuesThatCanBeCopied) {
  const Results tuned(case_file("carotid"), cuff);
  expect_cuff(tuned, 0.2);
  const std::string shipped = contents(case_file("carotid"));
  const auto outlet = shipped.find("[outlet]");
  const std::string copied = shipped.substr(0, outlet) +
                             contents(tuned.scratch / "out/outlets.toml") +
                             shipped.substr(shipped.find("\n[", outlet));
  expect_cuff(Results(tuned.scratch.write("copied.toml", copied)), 0.2);
}

/// A stenosis takes pressure that linear theory knows nothing of.
const char* const narrowed_case = R"toml(
  geometry = {shape = "tube", length = 0.04, radius = "0.003 - 0.0017 * exp(-((x - 0.012) / 0.004)^2)"}
  mesh.cells = [24, 4]
  fluid = {model = "navier-stokes", density = 1060, viscosity = 0.02}
  wall.model = "rigid"
  inlet = {type = "flow", period = 0.8, fourier = [[0, 5e-6, 0], [1, 4e-6, 0]]}
  outlet.type = "windkessel"
  time.step = 0.01)toml";

TEST(Tuning, CorrectsAsTheCyclesGoAndResumesToTheLastDigit) {
  const Scratch scratch;
  const std::string file = scratch.write("case.toml", narrowed_case);
  const Results whole(file, cuff);
  expect_cuff(whole, 0.3);
  EXPECT_GE(whole.summary["tuning"]["corrections"], 1);
  const Words run = Words{"run", file, "-o", "out"} + sets(cuff);
  intima(scratch, run + sets({"time.max_cycles=1"}));
  EXPECT_THAT(contents(scratch / "out/summary.json"),
              HasSubstr("ends before the outlets are tuned"));
  intima(scratch, run + sets({"time.max_cycles=2"}) + Words{"--resume"});
  intima(scratch, run + Words{"--resume"});
  for (const char* name : {"out/balance.csv", "out/outlets.toml"})
    EXPECT_EQ(contents(scratch / name), contents(whole.scratch / name));
}

TEST(Tuning, OfASteadyFlowMeetsTheMeanPressure) {
  const Scratch scratch;
  const Results run(scratch.write("case.toml", narrowed_case), cuff + Words{"time.steady=true"});
  EXPECT_NEAR(run.figure("mean_pressure_mmHg"), 85 + 50 / 3.0, 0.05);
  EXPECT_THAT(run.warnings(), HasSubstr("a third of the pulse"));
}

TEST(Tuning, SaysWhatIsOutOfReach) {
  const auto check = [](const Words& more) {
    return intima(Scratch(), Words{"check", case_file("carotid")} + sets(cuff + more)).errors;
  };
  EXPECT_THAT(check({}), Not(HasSubstr("out of reach")));
  EXPECT_THAT(check({"outlet.diastolic=134.5 mmHg", "inlet.scale=5"}),
              AllOf(HasSubstr("out of reach"), HasSubstr("larger pulse")));
  EXPECT_THAT(check({"wall.young_modulus=2e4"}),
              AllOf(HasSubstr("out of reach"), HasSubstr("smaller pulse")));
  EXPECT_THAT(check({"outlet.diastolic=140 mmHg"}), HasSubstr("must be above the diastolic"));
  EXPECT_THAT(check({"outlet.flow_share=0.5"}), HasSubstr("add up to 0.5"));
  EXPECT_THAT(check({"inlet.scale=-1"}), HasSubstr("builds up no pressure"));
}

}  // namespace
}  // namespace intima::test
