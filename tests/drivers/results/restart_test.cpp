#include <csignal>
#include <random>
#include <thread>

#include "support/program.h"

namespace intima::test {
namespace {

const Words carotid =
    Words{"run", case_file("carotid")} + sets({"time.step=4e-3", "time.start=rest", "time.end=2.4",
                                               "mesh.cells=[16,5]", "output.checkpoint_every=25"});
const Words pulse = Words{"run", case_file("pulse-channel")} +
                    sets({"mesh.cells=[12,4]", "output.checkpoint_every=20"});

void expect_same_tables(const fs::path& folder, const fs::path& reference) {
  int tables = 0;
  for (const auto& entry : fs::directory_iterator(reference)) {
    if (entry.path().extension() != ".csv" && entry.path().extension() != ".pvd") continue;
    EXPECT_TRUE(contents(folder / entry.path().filename()) == contents(entry.path()))
        << entry.path();
    ++tables;
  }
  EXPECT_GE(tables, 3);
}

class Resume : public ::testing::TestWithParam<Words> {};
INSTANTIATE_TEST_SUITE_P(
    Variants, Resume,
    ::testing::Values(Words{"coupling.relaxation=iqn-ils"},
                      Words{"coupling.relaxation=iqn-imvj", "time.scheme=crank-nicolson",
                            "coupling.test=error-estimate"},
                      Words{"coupling.scheme=robin-neumann", "coupling.robin=wall-mass",
                            "coupling.relaxation=aitken", "coupling.transpiration=first-order"},
                      Words{"coupling.scheme=explicit-robin-neumann"},
                      Words{"coupling.scheme=robin-neumann", "fluid.convection=implicit"}));

TEST_P(Resume, ExtendsAFinishedRunToTheLastDigit) {
  const Scratch scratch;
  const Words run = carotid + sets(GetParam() + Words{"output.fields_every=100"});
  ASSERT_EQ(intima(scratch, run + Words{"-o", "whole"}).code, 0);
  ASSERT_EQ(intima(scratch, run + Words{"-o", "parts", "--set", "time.end=1.6"}).code, 0);
  const Exit exit = intima(scratch, run + Words{"-o", "parts", "--resume"});
  ASSERT_THAT(exit.out, HasSubstr("resumed after step 400")) << exit.errors;
  expect_same_tables(scratch / "parts", scratch / "whole");
}

TEST(Restart, AMovingDomainAndAThickWallGoOnToTheLastDigit) {
  for (const Words& model :
       {Words{"wall.model=solid", "wall.law=st-venant-kirchhoff", "fluid.convection=implicit"},
        Words{"time.scheme=crank-nicolson", "coupling.scheme=projection",
              "coupling.relaxation=ibqn-ls", "wall.law=exponential"},
        Words{"coupling.scheme=monolithic", "coupling.geometry=implicit", "time.start=periodic"}}) {
    const Scratch scratch;
    const Words run =
        carotid + sets(Words{"fluid.domain=moving", "mesh.cells=[6,4]", "fluid.grad_div=0.05",
                             "time.end=0.4", "output.fields_every=30"} +
                       model);
    ASSERT_EQ(intima(scratch, run + Words{"-o", "whole"}).code, 0);
    ASSERT_EQ(intima(scratch, run + Words{"-o", "parts", "--set", "time.end=0.24"}).code, 0);
    const Exit exit = intima(scratch, run + Words{"-o", "parts", "--resume"});
    ASSERT_THAT(exit.out, HasSubstr("resumed after step 60")) << exit.errors;
    expect_same_tables(scratch / "parts", scratch / "whole");
  }
}

TEST(Restart, SignalsStopTheRunAndKillsLoseNoRow) {
  const Scratch scratch;
  ASSERT_EQ(intima(scratch, carotid + Words{"-o", "whole"}).code, 0);
  std::mt19937 random(3);
  long lines = 0;
  for (const int signal : {SIGKILL, SIGINT, SIGKILL, SIGKILL, SIGTERM, SIGKILL, SIGKILL, SIGKILL}) {
    const Process process(scratch, intima_command(carotid + Words{"-o", "parts", "--resume"}));
    process.wait_for_lines(scratch / "parts/probes.csv",
                           lines += 10 + static_cast<long>(random() % 40));
    process.send(signal);
    const Exit exit = process.wait();
    EXPECT_EQ(exit.code, 128 + signal) << exit.errors;
    EXPECT_EQ(nlohmann::json::parse(contents(scratch / "parts/summary.json"))["status"],
              "interrupted");
    const std::string rows = contents(scratch / "parts/probes.csv");
    lines = std::count(rows.begin(), rows.end(), '\n');
  }
  ASSERT_EQ(intima(scratch, carotid + Words{"-o", "parts", "--resume"}).code, 0);
  expect_same_tables(scratch / "parts", scratch / "whole");
}

TEST(Restart, SigtermDoesNotWaitForTheMesh) {
  // Its million cells would take many times the deadline.
  const Scratch scratch;
  intima(scratch, {"init", source_file("meshes/arch.stl")});
  const Process process(scratch, intima_command(Words{"run", "arch.toml", "-o", "out"} +
                                                sets({"mesh.cell_size=0.25 mm"})));
  std::this_thread::sleep_for(std::chrono::milliseconds(500));
  process.send(SIGTERM);
  EXPECT_EQ(process.wait().code, 128 + SIGTERM);
  EXPECT_FALSE(fs::exists(scratch / "out/summary.json"));
}

TEST(Restart, ADamagedCheckpointFallsBackAndAChangedCaseIsRefused) {
  const Scratch scratch;
  const Words resume = pulse + Words{"-o", "parts", "--resume", "--set", "output.fields_every=50"};
  ASSERT_EQ(intima(scratch, pulse + Words{"-o", "whole", "--set", "output.fields_every=50"}).code,
            0);
  ASSERT_EQ(intima(scratch, resume + sets({"time.end=0.005"})).code, 0);
  for (const std::string change : {"wall.density=1.2", "mesh.cells=[12,5]", "coupling.omega=0.3"}) {
    const Exit refused = intima(scratch, resume + sets({change}));
    EXPECT_EQ(refused.code, 2);
    EXPECT_THAT(refused.errors, HasSubstr(change.substr(0, change.find('='))));
  }
  const std::string newest = "parts/checkpoints/step-000000100.rank-0";
  scratch.write(newest, contents(scratch / newest).replace(3000, 4, "oops"));
  const Exit exit = intima(scratch, resume);
  EXPECT_THAT(exit.errors, HasSubstr("damaged"));
  EXPECT_THAT(exit.out, HasSubstr("resumed after step 80"));
  expect_same_tables(scratch / "parts", scratch / "whole");
}

TEST(Restart, ACopyWithoutItsHiddenListResumes) {
  const Scratch scratch;
  // The automatic mesh is refined at the clamped ends, and has to be taken over with that.
  const Words run = pulse + sets({"mesh.cells=auto", "geometry.length=3", "probe=[]",
                                  "inlet.value=1e3 * sin(300 * t)", "output.fields_every=20"});
  ASSERT_EQ(intima(scratch, run + Words{"-o", "whole", "--set", "time.end=0.003"}).code, 0);
  ASSERT_EQ(Process(scratch, {"sh", "-c", "mkdir copy && cp -r whole/* copy"}).wait().code, 0);
  const auto mine = scratch.write("copy/fields/mine.vtu", "mine");
  for (const std::string folder : {"whole", "copy"}) {
    const Exit exit =
        intima(scratch, run + Words{"-o", folder, "--resume", "--set", "time.end=0.005"});
    EXPECT_THAT(exit.out, HasSubstr("resumed after step 60")) << exit.errors;
  }
  expect_same_tables(scratch / "copy", scratch / "whole");
  ASSERT_EQ(intima(scratch, run + Words{"-o", "copy", "--set", "time.end=0.001"}).code, 0);
  EXPECT_EQ(contents(mine), "mine");
}

TEST(Restart, ACheckpointIsOnTheDiskBeforeAnOlderOneGoes) {
  const Scratch scratch;
  const Words trace = {"strace", "-y", "-o", "calls", "-e", "trace=/^(fsync|rename|unlink)"};
  const Words run = pulse + Words{"-o", "out"} + sets({"time.end=0.003", "output.fields_every=0"});
  if (Process(scratch, trace + Words{"true"}).wait().code != 0)
    GTEST_SKIP() << "strace may not trace here";
  ASSERT_EQ(Process(scratch, trace + intima_command(run)).wait().code, 0);
  const std::string calls = contents(scratch / "calls");
  const auto renamed = calls.find("step-000000060.rank-0\")");
  const auto deleted = calls.find("step-000000020.rank-0\"", renamed);
  ASSERT_NE(deleted, std::string::npos) << calls;
  EXPECT_THAT(calls.substr(renamed, deleted - renamed), HasSubstr("/out/checkpoints>)"));
}

TEST(Restart, AFailedWriteIsAClearErrorAndSparesTheLastCheckpoint) {
  const Scratch scratch;
  const Words run = pulse + sets({"output.fields_every=0"});
  ASSERT_EQ(intima(scratch, run + Words{"-o", "whole"}).code, 0);
  ASSERT_EQ(intima(scratch, run + Words{"-o", "parts", "--set", "time.end=0.002"}).code, 0);
  // A limit on the size of files makes a write fail as a full disk does.
  const Words resume = intima_command(run + Words{"-o", "parts", "--resume"});
  const Exit full = Process(scratch, Words{"prlimit", "--fsize=30000"} + resume).wait();
  EXPECT_EQ(full.code, 1);
  EXPECT_THAT(full.errors, AllOf(HasSubstr("checkpoints/step-"), HasSubstr("--resume")));
  EXPECT_THAT(Process(scratch, resume).wait().out, HasSubstr("resumed after step 40"));
  expect_same_tables(scratch / "parts", scratch / "whole");
}

/// Each folder holds a run as it was stored. Never write one again.
TEST(Restart, ACheckpointOfFormatOneStillOpens) {
  for (const auto& [problem, end] : {std::pair("vessel", "time.end=0.2"),
                                     {"moving-vessel", "time.end=0.2"},
                                     {"waves", "time.end=3.2"}}) {
    const Scratch scratch;
    fs::copy(source_file("tests/stored/format-1") / problem, scratch / "old",
             fs::copy_options::recursive);
    const auto file = scratch.write("case.toml", contents(scratch / "old/case.toml"));
    const Exit exit = intima(scratch, {"run", file, "-o", "old", "--resume", "--set", end});
    ASSERT_THAT(exit.out, HasSubstr("resumed after step 20")) << exit.errors;
    auto resumed = read_csv(scratch / "old/probes.csv");
    EXPECT_TRUE(
        contents(scratch / "old/probes.csv")
            .starts_with(contents(source_file("tests/stored/format-1") / problem / "probes.csv")));
    for (auto [name, values] : Results(file, {end}).csv("probes")) {
      // The stored rows keep their shear stress, which came from the velocity's gradient.
      if (name.ends_with(".shear_stress")) std::copy_n(resumed[name].begin(), 21, values.begin());
      EXPECT_LT(relative_error(resumed[name], values), 1e-5) << name;
    }
  }
}

/// Each folder also holds its case as written, which names no model, and the probes that its
/// release went on to give.
TEST(Restart, AStoredRunGoesOnWithTheChoicesThatItBeganWith) {
  for (const auto& [name, tolerance] :
       {std::pair("shortest-1d", 1e-9), {"shortest-2d", 1e-5}, {"shortest-3d", 1e-3}}) {
    const Scratch scratch;
    fs::copy(source_file("tests/stored/format-1") / name, scratch / "old",
             fs::copy_options::recursive);
    const Exit exit = intima(
        scratch, {"run", "old/written.toml", "-o", "old", "--resume", "--set", "time.end=0.2"});
    ASSERT_THAT(exit.out, HasSubstr("resumed after step 10")) << exit.errors;
    EXPECT_THAT(contents(scratch / "old/case.toml"),
                AllOf(HasSubstr("\"stokes\""), HasSubstr("reference_pressure = 0\n"),
                      HasSubstr("\"rest\""), Not(HasSubstr("\"moving\""))));
    auto resumed = read_csv(scratch / "old/probes.csv");
    auto released = read_csv(scratch / "old/continued.csv");
    for (const char* column : {"middle.displacement", "middle.pressure", "middle.flow"})
      EXPECT_LT(measured(name, relative_error(resumed[column], released[column])), tolerance);
  }
}

/// Stored by commit 253ec6a, with the probes that it went on to give.
TEST(Restart, AStoredSolidMovingDomainOrNetworkGoesOnAsItsReleaseDid) {
  for (const char* name : {"solid", "moving-periodic", "network", "resolved"}) {
    const Scratch scratch;
    fs::copy(source_file("tests/stored/format-1") / name, scratch / "old",
             fs::copy_options::recursive);
    const Exit exit = intima(
        scratch, {"run", "old/written.toml", "-o", "old", "--resume", "--set", "time.end=0.14"});
    ASSERT_THAT(exit.out, HasSubstr("resumed after step 10")) << exit.errors;
    auto resumed = read_csv(scratch / "old/probes.csv");
    for (const auto& [column, released] : read_csv(scratch / "old/continued.csv"))
      EXPECT_LT(relative_error(resumed[column], released), 1e-5) << name << ": " << column;
  }
}

}  // namespace
}  // namespace intima::test
