#include "intima/drivers/periodicity.h"

#include <random>

#include "support/program.h"

namespace intima::test {
namespace {

using Course = std::function<double(int cycle, double phase)>;
using ShearMap = std::function<Vector(int cycle)>;

/// Of one signal of 1 plus `extra`, and a map of wall shear of 1 plus `shear`. At most 20.
int cycles_until_periodic(double scatter, const Course& extra, const ShearMap& shear) {
  Periodicity test(1, {0.01, 2000, 100}, 1e-3, scatter);
  int step = 0;
  while (++step < 2000 && !test.reached()) {
    const int cycle = (step - 1) / 100;
    if (step % 100 == 0 && cycle > 0)
      test.record_shear((shear(cycle) - shear(cycle - 1)).replicate(1, 2) / 10);
    test.record(step, Vector::Constant(1, 1 + extra(cycle, (step - 1) % 100 / 100.0)));
  }
  return step / 100;
}

double no_change(int /*cycle*/, double /*phase*/) {
  return 0;
}

double burst(int cycle, double phase) {
  return phase < 0.5 ? 0.01 * std::sin(37.7 * phase + 2 * cycle) : 0;
}

Vector scattered_shear(int cycle) {
  std::mt19937 random(cycle);
  std::normal_distribution<double> any(0, 0.02);
  return Vector::NullaryExpr(100, [&] { return any(random); });
}

TEST(Periodicity, TakesScatterForPeriodicButNeitherADriftNorARingingWall) {
  EXPECT_EQ(cycles_until_periodic(0.05, burst, scattered_shear), 3);
  EXPECT_EQ(cycles_until_periodic(0.05, no_change, scattered_shear), 3);
  EXPECT_EQ(cycles_until_periodic(0, burst, scattered_shear), 20);
  const auto large = [](int cycle, double phase) { return 10 * burst(cycle, phase); };
  EXPECT_EQ(cycles_until_periodic(0.05, large, scattered_shear), 20);
  const auto drifting = [](int cycle, double phase) { return burst(cycle, phase) + 0.005 * cycle; };
  EXPECT_EQ(cycles_until_periodic(0.05, drifting, scattered_shear), 20);
  const auto ringing = [](int cycle, double phase) {
    return 0.01 * std::sin(62.83 * phase + 2 * cycle);
  };
  const auto slight = [](int cycle) -> Vector { return scattered_shear(cycle) / 100; };
  EXPECT_EQ(cycles_until_periodic(0.05, ringing, slight), 20);
}

TEST(Periodicity, WaitsForAWallShearThatStillSettles) {
  // Cycle n changes it by 0.02 * 0.8^(n - 2), which first falls below 1e-3 at n = 16.
  const auto settling = [](int cycle) -> Vector {
    return Vector::Constant(100, 0.1 * std::pow(0.8, cycle));
  };
  EXPECT_EQ(cycles_until_periodic(0.05, no_change, settling), 16);
  const auto fading = [](int cycle, double phase) {
    return std::pow(0.8, cycle) * burst(0, phase);
  };
  EXPECT_EQ(cycles_until_periodic(0.05, fading, settling), 16);
}

TEST(PeriodicRun, FailsIfTheDefaultCyclesRunOutAndGoesOnFromThere) {
  // The Windkessel fills over a hundred cycles.
  const Words slow = {"geometry.dimension=1", "time.start=rest", "outlet.compliance=6e-8",
                      "time.step=0.01", "output.fields_every=0"};
  const Results run(case_file("carotid"), slow);
  EXPECT_EQ(run.exit.code, 3);
  EXPECT_EQ(run.summary["status"], "not-converged");
  EXPECT_THAT(run.exit.errors, HasSubstr("not periodic after 40 cycles"));
  EXPECT_EQ(run.csv("probes")["time"].back(), 44);
  const Exit more =
      intima(run.scratch, Words{"run", case_file("carotid"), "-o", "out", "--resume"} +
                              sets(slow + Words{"time.max_cycles=41"}));
  EXPECT_EQ(more.code, 0);
  EXPECT_THAT(more.out, HasSubstr("resumed after step 4400"));
}

TEST(PeriodicRun, InAWideTubeEndsWithWomersleysWallShear) {
  const Words coarse = {"mesh.cell_size=3e-3", "mesh.stretch=3", "mesh.layers=5",
                        "output.fields_every=0"};
  const std::string file = source_file("tests/faults/womersley.toml");
  const Results run(file, coarse);
  ASSERT_TRUE(run.summary["periodic"]);
  EXPECT_EQ(run.warnings(), "[]");
  const Results longer(file, coarse + Words{"time.end=7.4"});
  EXPECT_NEAR(measured("tawss", run.figure("tawss") / longer.figure("tawss")), 1, 1e-3);
}

}  // namespace
}  // namespace intima::test
