// Each side with the solver of partner.cpp, against exact solutions.
#include <csignal>
#include <numbers>

#include "support/exact_pulse.h"
#include "support/precice.h"

namespace intima::test {
namespace {

/// Runs both to the end. Intima's results are in the folder `role`, and the partner's beside it.
struct Pair {
  Pair(const std::string& role, const std::string& shape, Coupling coupling, const Words& keys = {},
       const Words& options = {}) {
    coupling.mapping = "nearest-projection";
    scratch.write("precice-config.xml", coupling.xml());
    const Process partner(scratch, partner_of(role, coupling, options + Words{"shape=" + shape}));
    const Exit exit = Process(scratch, playing(role, case_file("pulse-" + shape),
                                               keys + Words{"output.fields_every=0"}))
                          .wait();
    if (exit.code != 0) partner.send(SIGKILL);
    EXPECT_EQ(exit.code, 0) << exit.errors;
    EXPECT_EQ(partner.wait().code, 0);
  }

  Scratch scratch;
};

/// preCICE joins the nodes by lines, so the wall has more of them than its own elements need.
double pulse_error(const std::string& role, const std::string& shape, const Coupling& coupling,
                   const Words& keys = {}, const Words& options = {}) {
  const Pair pair(role, shape, coupling,
                  keys + Words{role == "Wall" ? "wall.cells=90" : "mesh.cells=[48,8]"}, options);
  const ExactPulse exact{.tube = shape == "tube", .time = coupling.end};
  EXPECT_EQ(read_csv(pair.scratch / (role + "/probes.csv"))["time"].back(), coupling.end);
  return measured(role + " in the " + shape + ", " + coupling.motion + " and " + coupling.load,
                  exact.error(read_csv(pair.scratch / (role + "/wall.csv"))));
}

Coupling whole_pulse(const std::string& motion = "Displacement",
                     const std::string& load = "Force") {
  return {.motion = motion, .load = load, .window = 5e-5, .end = 0.015, .tolerance = 1e-5};
}

Coupling half_pulse(double window, const std::string& first = "Fluid") {
  return {.window = window, .end = 0.006, .first = first, .tolerance = 1e-5};
}

TEST(Partner, AsTheWallGivesTheExactPulse) {
  SKIP_WITHOUT_PRECICE();
  EXPECT_LT(pulse_error("Fluid", "tube", whole_pulse()), 0.01);
}

TEST(Partner, AsTheFluidGivesTheExactPulse) {
  SKIP_WITHOUT_PRECICE();
  EXPECT_LT(pulse_error("Wall", "tube", whole_pulse()), 0.01);
}

TEST(SlowPartner, GivesTheExactPulseWithEachDatum) {
  SKIP_WITHOUT_PRECICE();
  for (const char* shape : {"channel", "tube"}) {
    for (const char* role : {"Fluid", "Wall"}) {
      EXPECT_LT(pulse_error(role, shape, whole_pulse()), 0.01);
      EXPECT_LT(pulse_error(role, shape, whole_pulse("Velocity", "Pressure")), 0.01);
      EXPECT_LT(pulse_error(role, shape, whole_pulse("Displacement", "Stress")), 0.01);
    }
    EXPECT_LT(pulse_error("Fluid", shape, whole_pulse("DisplacementDelta")), 0.01);
  }
}

TEST(Partner, MayTakeOneStepForSeveralOfOurs) {
  SKIP_WITHOUT_PRECICE();
  Coupling coupling = half_pulse(1e-4);
  coupling.exchange = "substeps=\"false\"";
  EXPECT_LT(pulse_error("Fluid", "tube", coupling, {"time.step=5e-5"}), 0.01);
  EXPECT_LT(pulse_error("Wall", "tube", half_pulse(1e-4), {"time.step=2.5e-5"}), 0.01);
}

TEST(Partner, MaySetTheWindows) {
  SKIP_WITHOUT_PRECICE();
  EXPECT_LT(pulse_error("Wall", "tube", half_pulse(0), {}, {"step=7e-5", "swing=0.4"}), 0.01);
}

TEST(SlowPartner, MayTakeAnyOtherSteps) {
  SKIP_WITHOUT_PRECICE();
  Coupling whole = whole_pulse("Displacement", "Stress");
  whole.window = 1e-4;
  const Words swinging = {"step=6e-5", "swing=0.4"};
  for (const char* step : {"time.step=1e-4", "time.step=5e-5"})
    EXPECT_LT(pulse_error("Fluid", "tube", half_pulse(0, "Wall"), {step}, swinging), 0.01);
  for (const char* step : {"time.step=1e-4", "time.step=5e-5"})
    EXPECT_LT(pulse_error("Fluid", "tube", whole, {step}, {"substeps=3"}), 0.01);
  EXPECT_LT(pulse_error("Fluid", "tube", whole, {"time.step=5e-5", "time.scheme=crank-nicolson"}),
            0.01);
  whole.motion = "Velocity";
  EXPECT_LT(pulse_error("Wall", "tube", whole, {"time.step=1e-4"}, {"substeps=4"}), 0.01);
  Coupling own = half_pulse(0, "Wall");
  EXPECT_LT(pulse_error("Wall", "tube", own), 0.01);
}

/// Without contraction, a membrane is a string whose tension is its transverse shear.
TEST(SlowPartner, GivesTheExactPulseInThreeDimensions) {
  SKIP_WITHOUT_PRECICE();
  const ExactPulse exact{
      .tube = true, .young_modulus = 0.75e6 * 0.75, .tension = 31250, .time = 0.008};
  for (const std::string role : {"Fluid", "Wall"}) {
    const Pair pair(
        role, "tube",
        {.load = "Stress", .dimension = 3, .window = 5e-5, .end = 0.008, .tolerance = 1e-4},
        {"geometry.dimension=3", "wall.poisson_ratio=0",
         role == "Wall" ? "mesh.cell_size=0.04" : "mesh.cell_size=0.06",
         role == "Wall" ? "mesh.layers=0" : "mesh.layers=auto"},
        {"round=90", "cells=120", "hoop=3e5", "tension=31250"});
    EXPECT_LT(measured(role, exact.error(read_csv(pair.scratch / "partner.csv"))), 0.01);
  }
}

/// The partner's wall starts from a sine, and the fluid must not take that for a sudden move.
TEST(Partner, GivesTheFirstShape) {
  SKIP_WITHOUT_PRECICE();
  const Pair pair("Fluid", "channel",
                  {.load = "Pressure", .end = 0.004, .exchange = "initialize=\"true\""},
                  {"inlet.value=0", "mesh.cells=[16,3]", "time.step=1e-4", "fluid.viscosity=1e-4"},
                  {"start=0.01"});
  const double k = std::numbers::pi / 6;
  const double omega = std::sqrt((4e5 + 25000 * k * k) / (0.11 + 1 / (k * std::tanh(k / 2))));
  const double fall =
      0.01 - read_csv(pair.scratch / "Fluid/probes.csv")["middle.displacement"].back();
  EXPECT_NEAR(read_csv(pair.scratch / "Fluid/probes.csv")["middle.displacement"][0], 0.01, 1e-6);
  // BDF2 starts half a step late.
  EXPECT_NEAR(fall / (0.01 * (1 - std::cos(omega * 0.004))), 1, 0.03);
}

}  // namespace
}  // namespace intima::test
