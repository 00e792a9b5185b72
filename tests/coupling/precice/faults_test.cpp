// What goes wrong with a configuration, a library or a partner.
#include <unistd.h>

#include <csignal>
#include <random>

#include "intima/coupling/precice/interface_mesh.h"
#include "support/precice.h"

namespace intima::test {
namespace {

const Words small = {"mesh.cells=[16,3]", "time.step=1e-4", "output.fields_every=0"};

std::string with(std::string text, const std::string& old, const std::string& instead) {
  for (auto at = text.find(old); at != std::string::npos; at = text.find(old, at + instead.size()))
    text.replace(at, old.size(), instead);
  return text;
}

TEST(PreciceConfig, GivesEachParticipantItsRoleMeshesAndTimes) {
  const auto config = precice::Config::read(source_file("examples/precice/volume.xml"));
  const auto parts = config.both_parts(precice::usual_names());
  EXPECT_TRUE(parts[0].is_fluid && !parts[1].is_fluid && parts[1].goes_second && parts[1].implicit);
  EXPECT_EQ(parts[0].meshes.size(), 2);
  EXPECT_EQ(parts[0].writes[0].mesh, "Fluid-Faces");
  EXPECT_EQ(parts[0].partners, Words{"Solid"});
  EXPECT_DOUBLE_EQ(parts[0].end, 0.01);
  EXPECT_EQ(parts[0].iteration_limit, 100);
  EXPECT_EQ(precice::Config(config.for_both(3), "").part("Solid", precice::usual_names()).end, 3);
}

TEST(PreciceConfig, NamesTheLineAndTheMendOfEachFault) {
  const std::string good = Coupling().xml();
  const std::vector<std::array<std::string, 3>> faults = {
      {"Force", "Forces0", "file:6: Intima does not know the datum \"Forces0\""},
      {"Force", "Forces0", "coupling.names.force = \"Forces0\""},
      {"vector name=\"Force", "scalar name=\"Force", "file:2: declare this datum as <data:vector"},
      {"\"Force\" mesh=\"Fluid-", "\"Force\" mesh=\"Wall-", "file:6: Fluid does not provide"},
      {"<write-data name=\"Force", "<read-data name=\"Force", "file:5: Fluid writes nothing"},
      {"<participant name=\"Fluid", "<participant name=\"Blood", "Name one of: Blood, Wall"},
      {"</mesh>", "", "its XML is damaged"},
      {"value=\"0.0001\"", "value=\"soon\"", "file:12: <time-window-size> has the value \"soon\""},
      {"<log ", "<solver-interface ", "belongs to preCICE 2"},
      {"first=\"Fluid\"", "first=\"Other\"", "Fluid is in no coupling scheme"}};
  for (const auto& [old, instead, message] : faults) {
    const std::string text = with(good, old, instead);
    EXPECT_THAT(
        refusal([&] { precice::Config(text, "file").part("Fluid", precice::usual_names()); }),
        HasSubstr(message));
  }
}

TEST(PreciceConfig, IsReadOrRefusedWhateverIsCutOutOfIt) {
  const std::string good = Coupling().xml();
  std::mt19937 random(16);
  int read = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text = good;
    text.erase(random() % text.size(), 1 + random() % 60);
    const std::string message =
        refusal([&] { precice::Config(text, "file").both_parts(precice::usual_names()); });
    read += message == "no error" ? 1 : 0;
    ASSERT_TRUE(message == "no error" || message.starts_with("file:")) << message;
  }
  EXPECT_GT(read, 30);
}

TEST(PreciceSkin, GivesATubeTheForceOnWholeRingsAndReadsAMappedOneEvenly) {
  const Curve curve = Curve::line({0, 0.5}, {6, 0.5}, 3, 2, true);
  const precice::InterfaceMesh skin(curve, 1);
  const Vector forces = skin.forces_of(precice::Datum::pressure, Vector::Constant(7, 100));
  const Matrix written = skin.values_of(precice::Datum::force, forces).reshaped(2, 7);
  EXPECT_NEAR(written.row(1).sum(), 100 * 2 * M_PI * 0.5 * 6, 1e-9);
  EXPECT_LT(written.row(0).norm(), 1e-9);
  EXPECT_NEAR(skin.values_of(precice::Datum::stress, forces)[5], 100, 1e-9);
  // As a conservative mapping from a finer mesh would bring that load.
  Matrix mapped = Matrix::Zero(2, 7);
  mapped.row(1) << 0.5, 1, 1, 1, 1, 1, 0.5;
  const Matrix tractions = skin.tractions(100 * M_PI * mapped.reshaped());
  EXPECT_LT((tractions.row(0).array() - 100).abs().maxCoeff(), 1e-9);
}

TEST(PreciceFaults, BadInputIsRefusedBeforeAnythingStarts) {
  const Scratch scratch;
  const auto refusal_of = [&](const std::string& xml, const Words& keys = {}) {
    scratch.write("precice-config.xml", xml);
    const Exit exit = Process(scratch, Words{"env", "PRECICE_PREFIX=/nowhere"} +
                                           playing("Wall", case_file("pulse-tube"), small + keys))
                          .wait();
    EXPECT_EQ(exit.code, 2);
    EXPECT_FALSE(fs::exists(scratch / "Wall"));
    return exit.errors;
  };
  const std::string renamed = with(Coupling().xml(), "Force", "Heat");
  EXPECT_THAT(refusal_of(renamed), HasSubstr("precice-config.xml:10: Intima does not know"));
  EXPECT_THAT(refusal_of(Coupling{.dimension = 3}.xml()),
              HasSubstr("precice-config.xml:4: the mesh \"Wall-Mesh\" has dimensions=\"3\""));
  EXPECT_THAT(refusal_of(renamed, {"coupling.names.force=Heat"}),
              AllOf(HasSubstr("cannot be loaded from PRECICE_PREFIX"), HasSubstr("/nowhere")));
  for (const std::string key : {"geometry.dimension=1", "time.steady=true", "wall.model=rigid"})
    EXPECT_THAT(refusal_of(Coupling().xml(), {key}), HasSubstr(key.substr(0, key.find('='))));
}

TEST(PreciceFaults, WhatPreciceItselfRefusesIsQuotedEvenWithoutItsLog) {
  SKIP_WITHOUT_PRECICE();
  const Scratch scratch;
  scratch.write("precice-config.xml", Coupling{.mapping = "rbf"}.xml());
  const Exit exit = Process(scratch, playing("Fluid", case_file("pulse-tube"), small)).wait();
  EXPECT_EQ(exit.code, 2);
  EXPECT_THAT(exit.errors, HasSubstr("preCICE says: No basis-function"));
}

TEST(PreciceFaults, MeshesThatDoNotOverlapAreRefused) {
  SKIP_WITHOUT_PRECICE();
  // Another solver is told by preCICE's log, and another Intima without it.
  for (const bool foreign : {true, false}) {
    const Scratch scratch;
    const Coupling coupling{.mapping = "nearest-projection"};
    scratch.write("precice-config.xml",
                  foreign ? with(coupling.xml(), "<log enabled=\"0\"/>", "") : coupling.xml());
    const Process partner(scratch, foreign ? partner_of("Fluid", coupling)
                                           : playing("Wall", case_file("pulse-channel"), small));
    const Exit exit = Process(scratch, playing("Fluid", case_file("pulse-channel"),
                                               small + Words{"geometry.length=12"}))
                          .wait();
    EXPECT_NE(partner.wait().code, 0);
    EXPECT_EQ(exit.code, 2);
    EXPECT_THAT(exit.errors, HasSubstr("the meshes of Fluid and Wall do not overlap"));
  }
}

TEST(PreciceFaults, APartnerThatDiesLeavesTheResultsAndNoProcess) {
  SKIP_WITHOUT_PRECICE();
  for (const std::string role : {"Fluid", "Wall"}) {
    const Scratch scratch;
    const Coupling coupling{.mapping = "nearest-projection", .tolerance = 1e-4};
    scratch.write("precice-config.xml", coupling.xml());
    const Process partner(scratch, partner_of(role, coupling, {"dies=6"}));
    const Exit exit = Process(scratch, playing(role, case_file("pulse-channel"), small)).wait();
    partner.wait();
    EXPECT_EQ(exit.code, 3);
    EXPECT_THAT(exit.errors, HasSubstr(role == "Fluid" ? "the partner Wall has gone"
                                                       : "the partner Fluid has gone"));
    EXPECT_GE(read_csv(scratch / (role + "/probes.csv"))["time"].size(), 6);
    EXPECT_GT(largest(read_csv(scratch / (role + "/wall.csv"))["displacement"]), 0);
    EXPECT_TRUE(fs::exists(scratch / (role + "/report.html")));
    EXPECT_EQ(helpers_in(scratch), 0);
  }
}

TEST(PreciceFaults, AWaitEndsByItsLimitOrByASignalAndLeavesNothingInTheWay) {
  SKIP_WITHOUT_PRECICE();
  const Scratch scratch;
  scratch.write("precice-config.xml", Coupling().xml());
  const Words words = playing("Wall", case_file("pulse-tube"), small);
  const Exit late = Process(scratch, words + sets({"coupling.wait=300 ms"})).wait();
  EXPECT_EQ(late.code, 3);
  EXPECT_THAT(late.errors, HasSubstr("Fluid has not connected within coupling.wait"));
  for (const int signal : {SIGINT, SIGKILL}) {
    EXPECT_FALSE(fs::exists(scratch / "precice-run/Wall-Fluid"));
    const Process waiting(scratch, words);
    for (int look = 0; look < 3000 && !fs::exists(scratch / "precice-run/Wall-Fluid"); ++look)
      usleep(10000);
    EXPECT_EQ(helpers_in(scratch), 1);
    waiting.send(signal);
    const Exit exit = waiting.wait();
    EXPECT_EQ(exit.code, 128 + signal);
    EXPECT_THAT(exit.out, HasSubstr("Waiting for Fluid to connect"));
    for (int look = 0; look < 500 && helpers_in(scratch) > 0; ++look) usleep(10000);
    EXPECT_EQ(helpers_in(scratch), 0);
  }
}

TEST(PreciceFaults, AWindowAtItsLimitFailsTheRunUnlessToldOtherwise) {
  SKIP_WITHOUT_PRECICE();
  const Words keys =
      small + Words{"coupling.scheme=precice", "coupling.max_iterations=4", "time.end=5e-4"};
  const Results stopped(case_file("pulse-tube"), keys);
  EXPECT_EQ(stopped.exit.code, 3);
  EXPECT_EQ(stopped.summary["status"], "not-converged");
  EXPECT_EQ(stopped.csv("iterations")["iteration"].size(), 4);
  const Results accepted(case_file("pulse-tube"), keys + Words{"coupling.on_limit=continue"});
  EXPECT_THAT(accepted.warnings(), HasSubstr("did not converge within 4 iterations"));
}

}  // namespace
}  // namespace intima::test
