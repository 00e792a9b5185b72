// A moving domain in three dimensions.
#include <numbers>

#include "support/program.h"

namespace intima::test {
namespace {

/// R = 1 mm + 2.5e-7 m/Pa * p, so that 1000 Pa widen it by a quarter.
class SoftTube : public ::testing::Test {
 protected:
  Scratch scratch;
  const std::string file = scratch.write("soft.toml", R"(
    geometry = {shape = "tube", dimension = 3, length = 0.03, radius = 1e-3}
    fluid = {density = 1000, viscosity = 0.04}
    wall = {density = 1000, thickness = 1e-4, young_modulus = 3e4, ends = "free"}
    inlet = {type = "pressure", value = 1000}
    time.steady = true
    probe = [{name = "middle", position = [0.001, 0, 0]}])");
  const Words stub = {"geometry.length=2e-3", "mesh.cell_size=3e-4", "mesh.layers=2"};
};

TEST_F(SoftTube, CarriesTheFlowOfTheClosedForm) {
  const double flow =
      std::numbers::pi * (std::pow(1.25e-3, 5) - 1e-15) / (40 * 0.04 * 2.5e-7 * 0.03);
  const Results run(file, {"fluid.model=stokes"});
  EXPECT_EQ(run.warnings(), "[]");
  expect_no_regression("flow", std::abs(run.csv("faces")["outlet.flow"].at(0) / flow - 1), 0.0063);
  // Driven by that flow, the wall's first load is over twice its last.
  std::ostringstream given;
  given << "inlet.value=" << flow;
  const Results driven(file, {"fluid.model=stokes", "inlet.type=flow", given.str()}, 2);
  EXPECT_NEAR(measured("pressure", driven.figure("pressure_drop")), 1000, 10);
}

TEST_F(SoftTube, FollowsItsLawOnEitherDomain) {
  const Words held =
      stub + Words{"inlet.value=1800", "outlet.value=1800", "wall.reference_pressure=1000"};
  for (const char* domain : {"fluid.domain=fixed", "fluid.domain=moving"}) {
    const auto strain = [&](const Words& law) {
      return Results(file, held + law + Words{domain}).csv("probes")["middle.displacement"].at(0) /
             1e-3;
    };
    EXPECT_NEAR(strain({"wall.law=olufsen"}), 0.25, 0.004);
    EXPECT_NEAR(strain({"wall.law=exponential", "wall.stiffness_index=5"}), std::log(1.8) / 5,
                0.002);
  }
}

TEST_F(SoftTube, StopsAsItClosesAndKeepsWhatItHas) {
  // Both ends draw on it, until 4000 Pa would leave no radius.
  const Words closing =
      stub + Words{"time={steady=false, end=10, step=0.05}", "inlet.value=-1000 * t",
                   "outlet.value=-1000 * t", "fluid.viscosity=1e-3"};
  const Results run(file, closing);
  EXPECT_EQ(run.exit.code, 3);
  EXPECT_THAT(run.exit.errors,
              AllOf(HasSubstr("the cell at ("), HasSubstr("inside out"), HasSubstr("(t = ")));
  EXPECT_GT(measured("time", run.figure("time")), 2);
  EXPECT_EQ(run.csv("probes")["time"].back(), run.figure("time"));
  EXPECT_TRUE(fs::exists(run.scratch / "out/report.html"));
  EXPECT_THAT(intima(run.scratch, Words{"run", file, "-o", "out", "--resume"} + sets(closing)).out,
              HasSubstr("resumed after step " + run.summary["steps"].dump()));
}

const Words pulsing_stub = {"geometry.dimension=3",
                            "geometry.length=1.5",
                            "probe=[{name='a',x=0.6}]",
                            "mesh.cell_size=0.25",
                            "mesh.layers=1",
                            "fluid.model=navier-stokes",
                            "fluid.domain=moving",
                            "wall.ends=free",
                            "time.end=0.004",
                            "inlet.value=6e4 * sin(pi * t / 0.006)^4",
                            "output.fields_every=0"};

TEST(MovingVolume, ItsCoupledPulseIsOfSecondOrderInTime) {
  for (const char* variant : {"coupling.geometry=explicit", "coupling.geometry=implicit"}) {
    const auto last = [&](const char* step) {
      const Results run(case_file("pulse-tube"),
                        pulsing_stub + Words{variant, step, "solver.tolerance=1e-9",
                                             "fluid.stabilisation_time=1e-3"});
      EXPECT_GT(run.figure("largest_displacement_over_radius"), 0.1);
      return run.csv("probes")["a.displacement"].back();
    };
    const double middle = last("time.step=5e-5");
    EXPECT_NEAR(measured(variant, std::log2((last("time.step=1e-4") - middle) /
                                            (middle - last("time.step=2.5e-5")))),
                2, 0.15);
  }
}

TEST(MovingVolume, EveryCouplingTakesALawAndAnImplicitGeometry) {
  const Words model =
      pulsing_stub + Words{"time.step=2e-4", "wall.law=olufsen", "coupling.geometry=implicit"};
  const auto wall = [&](const Words& coupling) {
    return Results(case_file("pulse-tube"), model + coupling).csv("probes")["a.displacement"];
  };
  const Numbers monolithic = wall({});
  for (const char* coupling : {"coupling.scheme=dirichlet-neumann", "coupling.relaxation=aitken",
                               "coupling.scheme=robin-neumann"})
    EXPECT_LT(measured(coupling, relative_error(wall({coupling}), monolithic)), 1e-5);
}

TEST(MovingVolume, KeepsItsVolumeOverACycle) {
  const Results run(case_file("fork"), {"mesh.cell_size=1.5e-3", "mesh.layers=1",
                                        "time.periodic_tolerance=1e-5", "output.fields_every=0"});
  EXPECT_GT(run.figure("largest_displacement_over_radius"), 0.08);
  const Numbers shares = run.csv("face_statistics")["flow_share"];
  expect_no_regression("leak", std::abs(shares.at(1) + shares.at(2) - 1), 2e-7);
}

}  // namespace
}  // namespace intima::test
