#include "support/program.h"

namespace intima::test {
namespace {

const std::string channel = case_file("pulse-channel");

TEST(Failure, TheIterationLimitStopsTheRunWithWholeResults) {
  const Results run(channel, {"coupling.relaxation=aitken", "coupling.max_iterations=3",
                              "inlet.value=t < 0.00101 ? 0 : 1e4"});
  EXPECT_EQ(run.exit.code, 3);
  EXPECT_THAT(run.exit.errors,
              AllOf(HasSubstr("step 21"), HasSubstr("residual"), HasSubstr("Try")));
  EXPECT_EQ(run.summary["status"], "not-converged");
  EXPECT_EQ(run.summary["steps"], 20);
  EXPECT_EQ(run.csv("probes")["time"].size(), 21);
  EXPECT_EQ(run.displacement().size(), 97);
}

TEST(Failure, DivergenceIsNamed) {
  const Results run(channel, {"coupling.relaxation=constant", "coupling.omega=0.5"});
  EXPECT_EQ(run.exit.code, 3);
  EXPECT_EQ(run.summary["status"], "diverged");
}

TEST(Failure, BadInputGetsOneMessageWithItsPlaceBeforeAnySolving) {
  struct Mistake {
    std::string right, wrong, told;
  };
  const Scratch scratch;
  for (const auto& [right, wrong, told] :
       std::vector<Mistake>{{"viscosity = 0.035", "viscosty = 0.035", "fluid.viscosity"},
                            {"thickness = 0.1", "thickness = true", "wall.thickness"},
                            {"poisson_ratio = 0.5", "poisson_ratio = 1.5", "wall.poisson_ratio"},
                            {"radius = 0.5", "radius = \"3 Pa\"", "geometry.radius"},
                            {"value = 0.0", "value = \"sin(q\"", "outlet.value"},
                            {"value = 0.0", "file = \"absent.csv\"", "absent.csv"},
                            {"x = 3.0", "x = 7.0", "probe"},
                            {"cells = [48, 8]", "cells = [400000, 80000]", "GB"},
                            {"step = 5e-5", "step = 1e-18", "time.step"}}) {
    std::string text = contents(channel);
    const auto at = static_cast<long>(text.find(right));
    const auto line = 1 + std::count(text.begin(), text.begin() + at, '\n');
    const Exit exit = intima(
        scratch, {"run", scratch.write("my case.toml", text.replace(at, right.size(), wrong))});
    EXPECT_EQ(exit.code, 2) << wrong;
    EXPECT_THAT(exit.errors,
                AllOf(HasSubstr("my case.toml:" + std::to_string(line)), HasSubstr(told)));
    EXPECT_EQ(std::count(exit.errors.begin(), exit.errors.end(), '\n'), 1) << exit.errors;
    EXPECT_FALSE(fs::exists(scratch / "results"));
  }
}

TEST(Failure, BadCommandLinesAreBadInput) {
  const Scratch scratch;
  for (const Words& words :
       {Words{"rn"}, Words{"run"}, Words{"run", "absent.toml"}, Words{"init", "carotis"},
        Words{"check", channel, "--resume"}, Words{"compare", channel, "--vary", "omega"}})
    EXPECT_EQ(intima(scratch, words).code, 2) << words.back();
}

TEST(Failure, AFullStandardOutputIsAnError) {
  const Exit exit = Process(Scratch(), Words{"sh", "-c", "\"$@\" >/dev/full", "sh"} +
                                           intima_command({"check", channel}))
                        .wait();
  EXPECT_EQ(exit.code, 1);
  EXPECT_THAT(exit.errors, HasSubstr("standard output"));
}

TEST(Failure, FilesOfOthersAreNeverTouched) {
  const Scratch scratch;
  const Words run = {"run", channel, "--set", "time.end=0.001", "-o", "."};
  const auto notes = scratch.write("notes.txt", "mine");
  const auto wall = scratch.write("wall.csv", "mine");
  const Exit refused = intima(scratch, run);
  EXPECT_EQ(refused.code, 2);
  EXPECT_THAT(refused.errors, HasSubstr("wall.csv"));
  EXPECT_EQ(contents(wall), "mine");
  fs::remove(wall);
  EXPECT_EQ(intima(scratch, run).code, 0);
  const auto among_fields = scratch.write("fields/mine.vtu", "mine");
  EXPECT_EQ(intima(scratch, run).code, 0);
  EXPECT_EQ(contents(notes) + contents(among_fields), "minemine");
}

TEST(Failure, AnInflowInTheWrongUnitOrSignIsPointedOut) {
  const Scratch scratch;
  const auto warning = [&](const std::string& rows) {
    return intima(scratch, {"check", case_file("carotid"), "--set",
                            "inlet.file=" + scratch.write("débit.csv", rows).string()})
        .errors;
  };
  EXPECT_EQ(warning("0,5\n0.3,12\n0.6,6\n1.1,5\n").find("unit"), std::string::npos);
  EXPECT_THAT(warning("0,-5\n0.3,-12\n0.6,-6\n1.1,-5\n"), HasSubstr("scale = -1"));
  EXPECT_THAT(warning("0,5e4\n0.3,12e4\n0.6,6e4\n1.1,5e4\n"), HasSubstr("unit"));
}

}  // namespace
}  // namespace intima::test
