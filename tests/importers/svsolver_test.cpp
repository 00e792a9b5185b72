#include <fmt/format.h>

#include <random>

#include "support/decks.h"

namespace intima::test {
namespace {

TEST(SvSolver, ACoronaryBedComesBackFromItsCoefficients) {
  const Decks decks("svsolver-coronary/solver.inp");
  std::mt19937 random(29);
  const auto around = [&](double size) {
    return size * std::uniform_real_distribution(0.2, 5.0)(random);
  };
  for (int trial = 0; trial < 5; ++trial) {
    // Kim and others, "Patient-specific modeling of blood flow and pressure in human coronary
    // arteries".
    const auto [ra, rm, rv, ca, cim] =
        std::array{around(1e4), around(2e4), around(5e3), around(1e-6), around(1e-5)};
    decks.write("cort.dat", fmt::format("2\n2\n{}\n{}\n{}\n1\n{}\n{}\n0\n{}\n0\n0\n0\n0 10\n1 20\n",
                                        ra + rm + rv, ra * ca * (rm + rv) + cim * (ra + rm) * rv,
                                        ca * cim * ra * rm * rv, ca * (rm + rv) + cim * rv,
                                        ca * cim * rm * rv, 1.5 * cim * rv));
    ASSERT_EQ(decks.import().code, 0);
    for (const auto& [key, right] : {std::pair("proximal_resistance", ra),
                                     {"micro_resistance", rm},
                                     {"distal_resistance", rv},
                                     {"compliance", ca},
                                     {"myocardial_compliance", cim}})
      EXPECT_NEAR(decks.value(std::string("outlet.outlet.") + key).number() / right, 1, 1e-9)
          << key;
    EXPECT_NEAR(decks.value("outlet.outlet.table").item(1).item(1).number(), 30, 1e-8);
  }
}

TEST(SvSolver, AWindkesselStartsFromTheFirstPressureAboveThatOfItsFace) {
  const Decks decks("svsolver-distal-pressure/solver.inp");
  decks.change("solver.inp", "Number of Resistance Surfaces: 1",
               "Number of RCR Surfaces: 1\nList of RCR Surfaces: 3\nRCR Values From File: True");
  decks.change("pipe.svpre", "fluid_density", "initial_pressure 80000\nfluid_density");
  decks.write("rcrt.dat", "2\n2\n400\n1e-4\n5000\n0 2000\n1 2000\n");
  auto faces = decks.run({"time.step=0.005", "time.end=0.25"}).csv("faces");
  const double exact = 13332 + 4000 + 52000 + (80000 - 52000) * std::exp(-0.25 / 0.5);
  EXPECT_NEAR(faces["outlet.pressure"].back(), exact, 200);
}

TEST(SvSolver, SurfacesThatAreNotCountedStayOpen) {
  const Decks decks("svsolver-flip/solver.inp");
  decks.change("solver.inp", "Number of Coupled Surfaces: 1", "Default Input File: more.inp");
  decks.write("more.inp", "Density: 2\nPressure Coupling: Implicit\n");
  EXPECT_THAT(decks.import().errors, HasSubstr("svSolver couples only 0 of these 1 surfaces"));
  EXPECT_TRUE(decks.value("outlet.outlet.type").is("pressure"));
  EXPECT_EQ(decks.value("fluid.density").number(), 1.06);
}

TEST(SvSolver, ADeformableWallKeepsItsSupportAndItsPressure) {
  const Decks decks("svsolver-deformable/solver.inp");
  decks.change(
      "solver.inp", "Deformable",
      "External Tissue Support: True\nExternal Pressure: 500\nSpring "
      "Constant of External Support: 1e3\nDamping Constant of External Support: 1e4\nDeformable");
  EXPECT_EQ(decks.run().exit.code, 0);
  EXPECT_EQ(decks.value("wall.support").number(), 1e3);
  EXPECT_EQ(decks.value("wall.damping").number(), 1e4);
  EXPECT_EQ(decks.value("wall.reference_pressure").number(), 500);
  decks.change("pipe.svpre", "write_geombc",
               "deformable_pressure 9e4\ndeformable_solve_displacements\nwrite_geombc");
  decks.import();
  EXPECT_EQ(decks.value("wall.reference_pressure").number(), 9e4);
  decks.change("solver.inp", "Deformable Wall: True", "");
  EXPECT_THAT(decks.import().errors,
              HasSubstr("deformable_wall_vtp: svSolver leaves this wall open"));
}

}  // namespace
}  // namespace intima::test
