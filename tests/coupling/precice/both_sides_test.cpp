// Our fluid and our wall, joined by preCICE, against the monolithic solve.
#include "support/precice.h"

namespace intima::test {
namespace {

const Words short_pulse = {"mesh.cells=[16,3]", "time.step=1e-4", "time.end=0.002",
                           "output.fields_every=0"};
const Words short_volume = {"geometry.dimension=3",     "geometry.length=1.5",
                            "probe=[{name='a',x=0.6}]", "mesh.cell_size=0.25",
                            "time.step=2e-4",           "time.end=0.002",
                            "output.fields_every=0"};

Numbers motion_at_probes(const fs::path& folder) {
  Numbers all;
  for (const auto& [name, values] : read_csv(folder / "probes.csv"))
    if (name.ends_with(".displacement")) all.insert(all.end(), values.begin(), values.end());
  return all;
}

/// In 2D of the last wall, and in 3D of the probes through time.
double gap_to_monolithic(const fs::path& folder, const std::string& file, const Words& keys,
                         const std::string& scheme = "monolithic") {
  const Results reference(file,
                          keys + Words{"coupling.scheme=" + scheme, "coupling.tolerance=1e-10"});
  if (!fs::exists(folder / "wall.csv"))
    return relative_error(motion_at_probes(folder), motion_at_probes(reference.scratch / "out"));
  return relative_error(read_csv(folder / "wall.csv")["displacement"], reference.displacement());
}

/// In one process.
double gap_of(const Coupling& coupling, const std::string& name, const Words& keys, int ranks = 1,
              const std::string& reference = "monolithic") {
  const Scratch scratch;
  const Results run(
      case_file(name),
      keys + Words{"coupling.scheme=preCICE",
                   "coupling.config=" + scratch.write("c.xml", coupling.xml()).string()},
      ranks);
  EXPECT_EQ(run.exit.code, 0) << run.exit.errors;
  EXPECT_EQ(helpers_in(run.scratch), 0);
  return measured(coupling.scheme + " " + coupling.motion + " " + coupling.load,
                  gap_to_monolithic(run.scratch / "out", case_file(name), keys, reference));
}

/// A pressure alone cannot carry a membrane's shear, so there the reference leaves that out too.
void expect_monolithic(const Coupling& coupling) {
  if (coupling.dimension == 2) {
    EXPECT_LT(gap_of(coupling, "pulse-tube", short_pulse), 1e-6);
  } else if (coupling.load != "Pressure") {
    EXPECT_LT(gap_of(coupling, "pulse-tube", short_volume), 1e-6);
  } else {
    EXPECT_LT(gap_of(coupling, "pulse-tube", short_volume + Words{"coupling.load=pressure"}, 1,
                     "dirichlet-neumann"),
              1e-6);
  }
}

TEST(Precice, GivesTheMonolithicWallWithEachDatum) {
  SKIP_WITHOUT_PRECICE();
  expect_monolithic({"Displacement", "Force", "parallel-implicit"});
  expect_monolithic({"DisplacementDelta", "Pressure"});
  expect_monolithic({.motion = "Velocity", .load = "Stress", .first = "Wall"});
  expect_monolithic({"Displacement", "Stress", "serial-implicit", 3, 2e-4});
}

TEST(SlowPrecice, GivesTheMonolithicWallWithEveryPairOfData) {
  SKIP_WITHOUT_PRECICE();
  for (const int dimension : {2, 3})
    for (const char* scheme : {"serial-implicit", "parallel-implicit"})
      for (const char* motion : {"Displacement", "DisplacementDelta", "Velocity"})
        for (const char* load : {"Force", "Stress", "Pressure"})
          expect_monolithic({motion, load, scheme, dimension, dimension == 2 ? 1e-4 : 2e-4});
}

TEST(Precice, MovesTheDomainInThreeDimensions) {
  SKIP_WITHOUT_PRECICE();
  for (const char* load : {"Force", "Stress"})
    EXPECT_LT(gap_of({.load = load, .dimension = 3, .window = 2e-4}, "pulse-tube",
                     short_volume + Words{"fluid.domain=moving", "wall.ends=free"}),
              1e-6);
}

TEST(Precice, SubcyclingOnBothSidesGivesTheMonolithicWallOfTheShortStep) {
  SKIP_WITHOUT_PRECICE();
  EXPECT_LT(gap_of({.motion = "DisplacementDelta", .window = 2e-4}, "pulse-channel", short_pulse),
            1e-6);
}

TEST(SlowPrecice, ServesEveryFluidAndWallAlsoInSubstepsAndOnTwoRanks) {
  SKIP_WITHOUT_PRECICE();
  const Words flowing = short_pulse + Words{"fluid.model=navier-stokes"};
  for (const double window : {1e-4, 2e-4}) {
    for (const Words& keys :
         std::vector<Words>{{"fluid.domain=moving"},
                            {"fluid.domain=moving", "coupling.geometry=implicit"},
                            {"wall.model=solid", "wall.poisson_ratio=0.3"},
                            {"wall.law=olufsen", "fluid.rheology=carreau-yasuda"},
                            {"coupling.transpiration=first-order", "wall.theta=0.7"},
                            {"time.scheme=crank-nicolson", "wall.cells=23", "wall.degree=1"},
                            {"wall.ends=free", "geometry.radius=0.5-0.1*sin(pi*x/6)^2"}}) {
      SCOPED_TRACE(keys[0]);
      EXPECT_LT(gap_of({.window = window}, "pulse-tube", flowing + keys), 3e-6);
    }
    EXPECT_LT(gap_of({.window = window}, "pulse-tube", flowing, 2), 1e-6);
    EXPECT_LT(gap_of({.dimension = 3, .window = 2 * window}, "pulse-tube",
                     short_volume + Words{"wall.ends=free", "fluid.domain=moving"}, 2),
              1e-6);
  }
  const Words explicit_wall = {"wall.scheme=leap-frog", "time.step=2e-5", "time.end=4e-4"};
  EXPECT_LT(
      gap_of({.motion = "Velocity", .window = 2e-5}, "pulse-tube", short_pulse + explicit_wall),
      1e-6);
}

TEST(Precice, TwoProcessesEachWriteTheResultsOfTheirSide) {
  SKIP_WITHOUT_PRECICE();
  const Scratch scratch;
  const std::string file = case_file("pulse-tube");
  const Words keys = short_pulse + Words{"output.fields_every=10", "mesh.cells=[48,6]",
                                         "probe=[{name='a',x=0.5}]"};
  // The configuration has no end, so the cases say when.
  scratch.write("precice-config.xml", Coupling{.end = 0}.xml());
  const Process wall(scratch, playing("Wall", file, keys));
  const Exit fluid = Process(scratch, playing("Fluid", file, keys)).wait();
  EXPECT_EQ(fluid.code, 0) << fluid.errors;
  EXPECT_THAT(fluid.out, HasSubstr("Waiting for Wall"));
  EXPECT_THAT(fluid.errors, HasSubstr("serve only for estimates"));
  EXPECT_EQ(wall.wait().code, 0);

  const Results whole(file, keys + Words{"coupling.scheme=monolithic"});
  auto of_fluid = read_csv(scratch / "Fluid/probes.csv");
  auto of_wall = read_csv(scratch / "Wall/probes.csv");
  for (const auto& [name, values] : whole.csv("probes"))
    EXPECT_LT(relative_error(of_fluid.at(name), values), 1e-4) << name;
  EXPECT_LT(relative_error(of_wall.at("a.displacement"), of_fluid["a.displacement"]), 1e-6);
  // The wall fits its tractions with one degree less.
  EXPECT_LT(relative_error(of_wall.at("a.wall_pressure"), of_fluid["a.wall_pressure"]), 0.03);
  EXPECT_LT(relative_error(of_wall.at("a.shear_stress"), of_fluid["a.shear_stress"]), 0.05);
  EXPECT_FALSE(of_wall.contains("a.flow"));
  for (const char* name :
       {"Fluid/fluid.pvd", "Fluid/report.html", "Wall/wall.pvd", "Wall/report.html"})
    EXPECT_TRUE(fs::exists(scratch / name)) << name;
  for (const char* name : {"Wall/fluid.pvd", "Wall/balance.csv"})
    EXPECT_FALSE(fs::exists(scratch / name)) << name;
}

TEST(Precice, ACaseMayLeaveOutThePartnersSide) {
  SKIP_WITHOUT_PRECICE();
  const Scratch scratch;
  scratch.write("precice-config.xml", Coupling().xml());
  const std::string whole = contents(case_file("pulse-tube"));
  const auto wall = whole.find("[wall]");
  const auto inlet = whole.find("[inlet]");
  scratch.write("fluid.toml", whole.substr(0, wall) + whole.substr(inlet));
  scratch.write("wall.toml",
                whole.substr(0, whole.find("[fluid]")) + whole.substr(wall, inlet - wall));
  const Process other(scratch, playing("Wall", "wall.toml", short_pulse));
  EXPECT_THAT(Process(scratch, playing("Fluid", "fluid.toml", short_pulse)).wait().errors,
              HasSubstr("stand in for what the case leaves out"));
  EXPECT_EQ(other.wait().code, 0);
  EXPECT_LT(gap_to_monolithic(scratch / "Fluid", case_file("pulse-tube"), short_pulse), 1e-6);
  EXPECT_THAT(contents(scratch / "Fluid/summary.json"), Not(HasSubstr("pulse_wave_velocity")));
}

TEST(Precice, ItsAccelerationsStandBesideOursInOneTable) {
  SKIP_WITHOUT_PRECICE();
  const Scratch scratch;
  const Exit exit = intima(scratch, Words{"compare", case_file("pulse-channel"), "-o", "out",
                                          "--vary", "coupling.scheme=dirichlet-neumann,precice",
                                          "--vary", "coupling.relaxation=iqn-ils,aitken,ibqn-ls"} +
                                        sets(short_pulse));
  auto table = read_csv(scratch / "out/comparison.csv");
  for (const int row : {0, 1, 3, 4}) EXPECT_LT(table.at("difference").at(row), 1e-4) << exit.out;
  const Numbers& solves = table.at("fluid_solves_per_step");
  EXPECT_LT(solves[0], solves[3]);
  EXPECT_LT(solves[3], solves[4]);
  EXPECT_THAT(exit.out, HasSubstr("preCICE does not have it"));
}

TEST(Precice, ResumesFromInsideAWindow) {
  SKIP_WITHOUT_PRECICE();
  const Scratch scratch;
  scratch.write("c.xml", Coupling{.motion = "DisplacementDelta", .window = 2e-4}.xml());
  const Words run = Words{"run", case_file("pulse-tube"), "-o", "out"} +
                    sets(short_pulse + Words{"coupling.scheme=precice", "coupling.config=c.xml",
                                             "output.checkpoint_every=7", "time.end=0.001"});
  ASSERT_EQ(intima(scratch, run).code, 0);
  fs::remove(scratch / "out/checkpoints/step-000000010.rank-0");
  const Exit exit = intima(scratch, run + Words{"--resume", "--set", "time.end=0.002"});
  EXPECT_THAT(exit.out, HasSubstr("resumed after step 7")) << exit.errors;
  EXPECT_EQ(read_csv(scratch / "out/probes.csv")["time"].size(), 21);
  EXPECT_LT(gap_to_monolithic(scratch / "out", case_file("pulse-tube"), short_pulse), 1e-6);
}

TEST(SlowPrecice, StartsPeriodicAndEndsWhenTheFlowRepeats) {
  SKIP_WITHOUT_PRECICE();
  const Results run(case_file("carotid"), {"coupling.scheme=precice"});
  EXPECT_EQ(run.summary["periodic"], true) << run.exit.errors;
  EXPECT_LT(gap_to_monolithic(run.scratch / "out", case_file("carotid"), {}), 1e-5);
}

}  // namespace
}  // namespace intima::test
