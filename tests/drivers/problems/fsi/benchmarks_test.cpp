#include <Eigen/Geometry>
#include <fmt/format.h>

#include "support/fsi_case.h"

namespace intima::test {
namespace {

// The references are FeatFlow's finest, for Turek and Hron's problems.

const Words rigid_flag = {"solid.flag.law=rigid"};
const Words second_order = {"-order", "2"};

void expect_within(const std::string& name, double found, double reference, double share) {
  EXPECT_LT(std::abs(measured(name, found / reference - 1)), share) << name << ": " << found;
}

/// The inflow, the probe and gravity, turned with the mesh.
class TurnedFlag : public ::testing::TestWithParam<double> {
 protected:
  Point turned(const Point& vector) const { return Eigen::Rotation2Dd(GetParam()) * vector; }
  Point back(std::map<std::string, double>& found, const std::string& name) const {
    return Eigen::Rotation2Dd(-GetParam()) * Point(found[name + "_x"], found[name + "_y"]);
  }
  std::string list(const Point& vector) const {
    return fmt::format("[{:.8f}, {:.8f}]", turned(vector).x(), turned(vector).y());
  }
  Words inflow(double mean) const {
    return {
        fmt::format("inlet.inlet.value={0} * 1.5 * {1} * (0.41 - {1}) / 0.205^2", mean,
                    fmt::format("(y * {} - x * {})", std::cos(GetParam()), std::sin(GetParam()))),
        "probe[0].position=" + list({0.6, 0.2})};
  }
  Words options() const {
    return second_order + Words{"-setnumber", "angle", fmt::format("{}", GetParam())};
  }
};
INSTANTIATE_TEST_SUITE_P(Angles, TurnedFlag, ::testing::Values(0, 2.2));

TEST_P(TurnedFlag, TheSteadyFlowsAndFsi1MatchTheReference) {
  const FsiFiles files("meshes/turek-hron.geo", "cases/fsi1.toml", options());
  auto found = files.probes(inflow(0.2) + rigid_flag);
  expect_within("CFD1 drag", back(found, "body.force").x(), 14.2929, 3e-3);
  expect_within("CFD1 lift", back(found, "body.force").y(), 1.11905, 1e-2);
  found = files.probes(inflow(1) + rigid_flag);
  expect_within("CFD2 drag", back(found, "body.force").x(), 136.700, 3e-3);
  expect_within("CFD2 lift", back(found, "body.force").y(), 10.5343, 1e-2);
  found = files.probes(inflow(0.2));
  expect_within("FSI1 ux", back(found, "A.displacement").x(), 2.270493e-5, 1e-2);
  expect_within("FSI1 uy", back(found, "A.displacement").y(), 8.208773e-4, 1e-2);
  expect_within("FSI1 drag", back(found, "body.force").x(), 14.29426, 3e-3);
  expect_within("FSI1 lift", back(found, "body.force").y(), 0.763746, 1e-2);
}

const std::string flag_alone = R"(
  solid.flag = {density = 1000, young_modulus = 1.4e6, poisson_ratio = 0.4, gravity = [0, -2]}
  boundary.root.type = "clamped"
  probe = [{name = "A", position = [0.6, 0.2]}])";

TEST_P(TurnedFlag, TheFlagSagsAsTheReferenceDoes) {
  const FsiFiles files("meshes/turek-hron.geo", flag_alone, options());
  const Words keys = {"time.steady=true", "solid.flag.gravity=" + list({0, -2}),
                      "probe[0].position=" + list({0.6, 0.2})};
  auto found = files.probes(keys);
  expect_within("CSM1 ux", back(found, "A.displacement").x(), -7.18767e-3, 3e-3);
  expect_within("CSM1 uy", back(found, "A.displacement").y(), -66.1023e-3, 3e-3);
  found = files.probes(keys + Words{"solid.flag.young_modulus=5.6e6"});
  expect_within("CSM2 ux", back(found, "A.displacement").x(), -0.469e-3, 3e-3);
  expect_within("CSM2 uy", back(found, "A.displacement").y(), -16.9739e-3, 3e-3);
}

TEST(Flag, Fsi1NeedsNoMatchingMeshes) {
  const std::string geo = contents(source_file("meshes/turek-hron.geo"));
  for (const char* own : {"Transfinite Curve{21, 23} = 41; Transfinite Curve{22, 24} = 4; "
                          "Transfinite Surface{3}; Recombine Surface{3};",
                          "MeshSize{21:24} = 0.003;"}) {
    const FsiFiles files(geo.substr(0, geo.find("Plane Surface")) + R"(
      Geometry.AutoCoherence = 0;
      Point(21) = {root, 0.19, 0}; Point(22) = {0.6, 0.19, 0}; Point(23) = {0.6, 0.21, 0}; Point(24) = {root, 0.21, 0};
      Line(21) = {21, 22}; Line(22) = {22, 23}; Line(23) = {23, 24}; Circle(24) = {24, 5, 21};
      Curve Loop(4) = {21:24}; Plane Surface(1) = {1, 2}; Plane Surface(3) = {4};
      Physical Curve("inlet") = {4}; Physical Curve("outlet") = {2}; Physical Curve("walls") = {1, 3};
      Physical Curve("cylinder") = {5, 6}; Physical Curve("root") = {24};
      Physical Surface("fluid") = {1}; Physical Surface("flag") = {3};)" +
                             own,
                         "cases/fsi1.toml", second_order);
    for (const std::string mapping : {"l2-projection", "interpolation"}) {
      auto found = files.probes({"coupling.mapping=" + mapping});
      expect_within(mapping + " ux", found["A.displacement_x"], 2.270493e-5, 1e-2);
      expect_within(mapping + " uy", found["A.displacement_y"], 8.208773e-4, 1e-2);
    }
  }
}

/// Takes "mean", "amplitude" or "frequency" of a column.
void expect_swing(const Results& run, const std::string& column, const std::string& figure,
                  double reference, double share) {
  expect_within(column + " " + figure, run.summary.at("oscillations").at(column).at(figure),
                reference, share);
}

TEST(SlowFlag, Csm3SwingsAsTheReferenceDoes) {
  const auto run = FsiFiles("meshes/turek-hron.geo", flag_alone, second_order)
                       .run({"time.end=10", "time.step=0.005"});
  expect_swing(*run, "A.displacement_x", "amplitude", 14.305e-3, 0.02);
  expect_swing(*run, "A.displacement_y", "mean", -63.607e-3, 0.02);
  expect_swing(*run, "A.displacement_y", "amplitude", 65.16e-3, 0.02);
  expect_swing(*run, "A.displacement_y", "frequency", 1.094, 0.005);
}

/// At the reference's step, since its drag's amplitude still moves by 3 % with that.
TEST(SlowFlag, Cfd3ShedsAsTheReferenceDoes) {
  const Results run(case_file("fsi3"), rigid_flag + Words{"time.end=10", "time.step=0.005"});
  expect_swing(run, "body.force_x", "mean", 439.45, 0.01);
  expect_swing(run, "body.force_x", "amplitude", 5.6183, 0.045);
  expect_swing(run, "body.force_y", "amplitude", 437.81, 0.026);
  expect_swing(run, "body.force_y", "frequency", 4.3956, 0.01);
}

/// On cells of half the size, since the shipped mesh leaves ux 2.8 % high.
TEST(SlowFlag, Fsi2RunsFor30SecondsWithoutDrift) {
  const FsiFiles files("meshes/turek-hron.geo", "cases/fsi3.toml",
                       second_order + Words{"-setnumber", "h", "0.005"});
  const auto results =
      files.run({"inlet.inlet.scale=0.5", "solid.flag.density=1e4",
                 "solid.flag.young_modulus=1.4e6", "time.end=30", "time.step=0.002"});
  const Results& run = *results;
  expect_swing(run, "A.displacement_x", "amplitude", 12.70e-3, 0.025);
  expect_swing(run, "A.displacement_y", "amplitude", 81.6e-3, 0.025);
  expect_swing(run, "A.displacement_y", "frequency", 1.93, 0.01);
  expect_swing(run, "body.force_x", "mean", 215.06, 0.025);
  expect_swing(run, "body.force_y", "amplitude", 237.8, 0.025);
  const Numbers tip = run.csv("probes")["A.displacement_y"];
  EXPECT_NEAR(
      largest({tip.begin() + 9000, tip.begin() + 10000}) / largest({tip.end() - 1000, tip.end()}),
      1, 1e-3);
}

TEST(SlowFlag, Fsi3MatchesTheReferenceInUnderThreeSolvesAStep) {
  const Results run(case_file("fsi3"));
  ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
  expect_swing(run, "A.displacement_x", "amplitude", 2.72e-3, 0.04);
  expect_swing(run, "A.displacement_y", "amplitude", 34.99e-3, 0.02);
  expect_swing(run, "body.force_x", "mean", 460.5, 0.01);
  expect_swing(run, "body.force_x", "amplitude", 27.74, 0.045);
  expect_swing(run, "body.force_y", "amplitude", 153.91, 0.05);
  EXPECT_LT(measured("solves", run.figure("fluid_solves_per_step")), 3);
}

TEST(SlowRichter, TheBlockMatchesThePublishedFigures) {
  auto found = FsiFiles("examples/fsi/richter.geo", "examples/fsi/richter.toml").probes();
  expect_within("ux", found["A.displacement_x"], 5.95e-5, 0.015);
  expect_within("drag", found["block.force_x"], 1.33, 0.015);
}

}  // namespace

}  // namespace intima::test
