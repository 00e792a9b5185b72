// What a case gets that names only its vessel, its blood and its ends.
#include <fmt/format.h>

#include "intima/core/numerics/algebra.h"
#include "intima/core/settings/document.h"
#include "support/program.h"

namespace intima::test {
namespace {

/// The TAWSS, the pulse pressure and the distension at the probe called `middle`.
Eigen::Array3d middle_figures(const std::string& file, const Words& assignments) {
  const Results run(file, assignments + Words{"output.fields_every=0"});
  EXPECT_EQ(run.warnings(), "[]");
  const auto& sections = run.summary["sections"];
  const auto& middle = *std::find_if(sections.begin(), sections.end(),
                                     [](const auto& one) { return one["name"] == "middle"; });
  return {measured("tawss", middle["tawss"]),
          measured("pulse", middle["systolic_pressure"].get<double>() -
                                middle["diastolic_pressure"].get<double>()),
          measured("distension", middle["displacement_range"])};
}

/// An artery that its pulse widens by a tenth.
class ShortestCase : public ::testing::Test {
 protected:
  nlohmann::json checked(const Words& assignments) const {
    const Exit exit = intima(scratch, Words{"check", file, "--json"} + sets(assignments));
    EXPECT_EQ(exit.code, 0) << exit.errors;
    return nlohmann::json::parse(exit.out);
  }

  /// In percent, against finer cells and steps in 2D.
  double worst_error(const Words& assignments) const {
    const Eigen::Array3d converged = middle_figures(
        file, {"mesh.cells=[32,16]", "time.step=1e-3", "time.periodic_tolerance=1e-5",
               "fluid.domain=moving", "coupling.geometry=implicit"});
    EXPECT_NEAR(converged[2], 3e-4, 3e-5);
    return 100 * (middle_figures(file, assignments) / converged - 1).abs().maxCoeff();
  }

  Scratch scratch;
  const std::string file = scratch.write("case.toml", R"(
    geometry = {shape = "tube", length = 0.04, radius = 3e-3}
    fluid = {density = 1060, viscosity = 4e-3}
    wall = {density = 1000, thickness = 3e-4, young_modulus = 4.2e5}
    inlet = {type = "flow", unit = "ml/s", period = 1, fourier = [[0, 6.5, 0], [1, 3.3, 0], [2, 1.9, -1.2]]}
    outlet = {type = "windkessel", proximal_resistance = 2.5e8, compliance = 1.75e-10, distal_resistance = 1.87e9}
    probe = [{name = "middle", x = 0.02}])");
};

TEST_F(ShortestCase, IsRightInTwoDimensions) {
  expect_no_regression("worst", worst_error({}), 0.035);
}

using SlowShortestCase = ShortestCase;
TEST_F(SlowShortestCase, IsRightInThreeDimensions) {
  expect_no_regression("worst", worst_error({"geometry.dimension=3"}), 0.44);
}

TEST_F(ShortestCase, HasItsShapeAtTheOutletsDiastolicPressureAndSaysSo) {
  for (const Words& model :
       {Words{"geometry.dimension=1"}, Words{"wall.law=exponential", "time.step=0.01"},
        Words{"geometry.dimension=3", "mesh.cell_size=1.5e-3", "mesh.layers=1", "mesh.stretch=3",
              "time.step=0.02"}}) {
    const Results run(file, model);
    const double chosen =
        Document::read(run.scratch / "out/case.toml").value("wall.reference_pressure").number();
    EXPECT_NEAR(chosen / run.summary["sections"].back()["diastolic_pressure"].get<double>(), 1,
                0.025)
        << model[0];
    EXPECT_THAT(run.exit.out, HasSubstr(fmt::format("wall.reference_pressure = {:g} (", chosen)));
    EXPECT_EQ(Results(run.scratch / "out/case.toml").csv("probes"), run.csv("probes"));
  }
  const auto reference = [&](const Words& assignments) {
    return checked(assignments)["wall"]["reference_pressure"].get<double>();
  };
  EXPECT_EQ(reference({"time.steady=true"}), 13780);
  EXPECT_EQ(reference({"outlet.systolic=15000", "outlet.diastolic=9000"}), 9000);
  EXPECT_NEAR(reference({"outlet.type=pressure", "outlet.period=1",
                         "outlet.value=9000 + 900 * cos(2 * pi * t)"}),
              8100, 1e-9);
  EXPECT_EQ(
      reference({"outlet.type=pressure", "outlet.value=9000 - t", "time.start=rest", "time.end=1"}),
      9000);
  EXPECT_EQ(reference({"wall.model=solid"}), 0);
}

TEST_F(ShortestCase, TakesTheModelThatItsOtherKeysCallFor) {
  const auto usual = checked({"time.end=0.02"});
  EXPECT_EQ(usual["fluid"]["model"], "navier-stokes");
  EXPECT_EQ(usual["fluid"]["domain"], "moving");
  EXPECT_EQ(usual["coupling"]["scheme"], "monolithic");
  EXPECT_EQ(usual["time"]["start"], "periodic");
  EXPECT_LT(usual["steps"], 10);
  EXPECT_EQ(checked({"coupling.transpiration=zeroth-order"})["fluid"]["domain"], "fixed");
  for (const Words& iterated :
       {Words{"coupling.relaxation=aitken"}, Words{"fluid.model=stokes", "fluid.domain=fixed"}})
    EXPECT_EQ(checked(iterated)["coupling"]["scheme"], "dirichlet-neumann");
}

TEST(Defaults, TheSamplesOfOnePulseOrOfARampStartFromRest) {
  for (const auto& [table, start] : {std::pair("[[0, 0], [0.002, 1e4], [0.015, 0]]", "rest"),
                                     {"[[0, 1e3], [0.015, 1e4]]", "rest"},
                                     {"[[0, 1e3], [0.002, 1e4], [0.015, 1e3]]", "periodic"},
                                     {"[[0, 0], [0.002, 1e4], [0.005, 0]]", "periodic"}}) {
    const Exit exit = intima(Scratch(), {"check", case_file("pulse-tube"), "--json", "--set",
                                         std::string("inlet.table=") + table});
    EXPECT_EQ(nlohmann::json::parse(exit.out)["time"]["start"], start) << table;
  }
}

TEST(Defaults, AFaceWithItsOwnSupportIsNotTetheredAndTheRunRepeats) {
  const Words mixed = {"mesh.cell_size=1.5e-3", "mesh.layers=1", "time.end=0.02",
                       "wall.trunk.support=1e6"};
  const Results run(case_file("fork"), mixed);
  const Document as_run = Document::read(run.scratch / "out/case.toml");
  EXPECT_EQ(as_run.value("wall.tethering").number(), 10);
  EXPECT_EQ(as_run.value("wall.trunk.tethering").number(), 0);
  EXPECT_EQ(Results(run.scratch / "out/case.toml").csv("faces"), run.csv("faces"));
  const Words longer = mixed + Words{"time.end=0.04"};
  EXPECT_EQ(
      intima(run.scratch, Words{"run", case_file("fork"), "-o", "out", "--resume"} + sets(longer))
          .code,
      0);
  EXPECT_EQ(run.csv("faces"), Results(case_file("fork"), longer).csv("faces"));
}

TEST(Defaults, AitkensMethodGetsThroughTheCarotid) {
  const Results run(case_file("carotid"), {"coupling.relaxation=aitken", "time.end=0.02"});
  EXPECT_EQ(run.exit.code, 0) << run.exit.errors;
  EXPECT_LT(relative_error(run.displacement(),
                           Results(case_file("carotid"), {"time.end=0.02"}).displacement()),
            1e-4);
}

TEST_F(ShortestCase, IsComparedWithItsFinestVariantOrElseItsFirst) {
  const auto compared = [&](const std::string& vary) {
    const Exit exit = intima(scratch, {"compare", file, "-o", "out", "--vary", vary});
    EXPECT_FALSE(fs::exists(scratch / "out/reference-01"));
    return std::pair(read_csv(scratch / "out/comparison.csv"), exit.out);
  };
  auto [steps, table] = compared("time.step=0.1,0.01,0.05");
  EXPECT_EQ(steps["difference"][1], 0);
  EXPECT_GT(steps["difference"][2], 0.01);
  EXPECT_GT(steps["difference"][0], 2 * steps["difference"][2]);
  EXPECT_THAT(table, HasSubstr("0.0e+00  time.step=0.01\n"));
  // Twice the length has about twice the drop.
  auto lengths = compared("geometry.length=0.04,0.08").first;
  EXPECT_EQ(lengths["difference"][0], 0);
  EXPECT_NEAR(lengths["drop_difference"][1], 1, 0.15);
}

TEST(SlowDefaults, TheShippedArteriesAreTheSameInThreeDimensions) {
  for (const auto& [name, published] : {std::pair("carotid", 0.34), {"aorta", 1.0}}) {
    const Eigen::Array3d plane = middle_figures(case_file(name), {});
    const Eigen::Array3d space =
        middle_figures(case_file(name),
                       {"geometry.dimension=3", "time.step=auto", "time.periodic_tolerance=1e-3"});
    expect_no_regression(name, 100 * (space / plane - 1).abs().maxCoeff(), published);
  }
}

}  // namespace
}  // namespace intima::test
