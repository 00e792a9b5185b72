#include "support/program.h"

namespace intima::test {
namespace {

const std::string tube = case_file("pulse-tube");
const Words small = {"mesh.cells=[12,6]", "time.step=2e-4", "time.end=0.004",
                     "coupling.tolerance=1e-11"};

class Ranks : public ::testing::TestWithParam<Words> {};
INSTANTIATE_TEST_SUITE_P(
    Solvers, Ranks,
    ::testing::Values(
        Words{"solver.method=direct"},
        Words{"solver.method=krylov", "coupling.scheme=robin-neumann", "time.end=0.002"},
        Words{"fluid.model=navier-stokes", "fluid.convection=implicit",
              "coupling.scheme=monolithic", "coupling.transpiration=first-order",
              "outlet.type=absorbing"},
        Words{"fluid.domain=moving", "wall.model=solid", "fluid.model=navier-stokes",
              "coupling.scheme=monolithic", "time.end=0.002"},
        // A vessel so short and wide that only one rank touches the wall.
        Words{"geometry.length=0.1", "probe[0].x=0.05", "mesh.cells=[2,24]", "wall.ends=free"}));

TEST_P(Ranks, GiveTheSameWall) {
  const Results serial(tube, small + GetParam());
  for (const int ranks : {2, 3}) {
    const Results parallel(tube, small + GetParam(), ranks);
    ASSERT_EQ(parallel.exit.code, 0) << parallel.exit.errors;
    EXPECT_EQ(parallel.summary["ranks"], ranks);
    expect_no_regression("wall", relative_error(parallel.displacement(), serial.displacement()),
                         6e-12);
    EXPECT_LT(
        relative_error(parallel.csv("probes")["middle.flow"], serial.csv("probes")["middle.flow"]),
        1e-7);
  }
}

TEST(Parallel, FiveRanksGiveTheSameSmallVesselIn2DAnd3D) {
  const std::string file = source_file("tests/stored/format-1/shortest-3d/written.toml");
  for (const Words& model :
       {Words{"geometry.dimension=2", "mesh.cells=[3,2]"}, Words{"mesh.cell_size=1.2e-3"}}) {
    const Words settings = model + Words{"time.end=0.03", "solver.tolerance=1e-10"};
    const Results parallel(file, settings, 5);
    ASSERT_EQ(parallel.exit.code, 0) << parallel.exit.errors;
    for (const auto& [column, values] : Results(file, settings).csv("probes"))
      EXPECT_LT(relative_error(parallel.csv("probes")[column], values), 1e-6) << column;
  }
}

TEST(SlowParallel, AMovingDomainIsTheSameOnAnyRanksAndResumesOnOthers) {
  for (const Words& model : {Words{"coupling.scheme=projection", "coupling.relaxation=ibqn-ls",
                                   "time.scheme=crank-nicolson"},
                             Words{"wall.model=solid", "wall.law=st-venant-kirchhoff",
                                   "coupling.geometry=implicit", "wall.cells=9"},
                             Words{"solver.method=krylov", "coupling.scheme=monolithic",
                                   "fluid.convection=implicit", "fluid.rheology=carreau-yasuda"}}) {
    const Words settings = small + model +
                           Words{"fluid.domain=moving", "fluid.model=navier-stokes",
                                 "fluid.grad_div=0.1", "coupling.tolerance=1e-9"};
    const Scratch scratch;
    const Words run = Words{"run", tube, "-o", "out", "--resume"} + sets(settings);
    ASSERT_EQ(intima(scratch, run + sets({"time.end=0.002"}), 2).code, 0);
    ASSERT_THAT(intima(scratch, run, 3).out, HasSubstr("after step 10"));
    const Results serial(tube, settings);
    for (const std::string column : {"displacement", "shear_stress"})
      EXPECT_LT(measured(column, relative_error(read_csv(scratch / "out/wall.csv")[column],
                                                serial.csv("wall")[column])),
                1e-6);
  }
  const Words steady = {"time.steady=true", "fluid.domain=moving", "wall.model=solid",
                        "inlet.value=1e4", "mesh.cells=[12,6]"};
  EXPECT_LT(
      relative_error(Results(tube, steady, 2).displacement(), Results(tube, steady).displacement()),
      1e-6);
}

TEST(Parallel, KrylovAgreesWithDirect) {
  const Words loose = small + Words{"coupling.tolerance=1e-6"};
  EXPECT_LT(relative_error(Results(tube, loose + Words{"solver.method=krylov"}).displacement(),
                           Results(tube, loose).displacement()),
            1e-5);
}

TEST(Parallel, ResumesOnAnotherRankCount) {
  const Scratch scratch;
  const Words run = Words{"run", tube, "-o", "out", "--resume"} + sets(small);
  ASSERT_EQ(intima(scratch, run + sets({"time.end=0.001"}), 2).code, 0);
  ASSERT_THAT(intima(scratch, run + sets({"time.end=0.002"}), 3).out, HasSubstr("after step 5"));
  ASSERT_THAT(intima(scratch, run).out, HasSubstr("after step 10"));
  EXPECT_LT(relative_error(read_csv(scratch / "out/wall.csv")["displacement"],
                           Results(tube, small).displacement()),
            1e-8);
}

TEST(Parallel, ComparesVariants) {
  const Scratch scratch;
  ASSERT_EQ(
      intima(scratch,
             Words{"compare", tube, "-o", "out", "--vary",
                   "coupling.scheme=dirichlet-neumann,explicit-dirichlet-neumann,robin-neumann"} +
                 sets(small),
             2)
          .code,
      0);
  EXPECT_THAT(read_csv(scratch / "out/comparison.csv")["difference"],
              ::testing::ElementsAre(::testing::Lt(1e-8), ::testing::IsNan(), ::testing::Lt(1e-8)));
}

TEST(Parallel, CheckPrintsJsonAndNothingElse) {
  EXPECT_TRUE(nlohmann::json::accept(intima(Scratch(), {"check", tube, "--json"}, 2).out));
}

TEST(Parallel, AnotherLauncherGetsOneMessage) {
  const Scratch scratch;
  const auto launch = [&](const Words& variables) {
    return Process(scratch, Words{"env"} + variables + intima_command({"check", tube})).wait();
  };
  const Exit mpich = launch({"PMI_RANK=0", "PMI_SIZE=2"});
  EXPECT_EQ(mpich.code, 2);
  EXPECT_THAT(mpich.errors, AllOf(HasSubstr("MPICH"), HasSubstr("mpirun.openmpi")));
  const Words batch = {"SLURM_NTASKS=2", "SLURM_PROCID=0"};
  EXPECT_THAT(launch(batch + Words{"SLURM_STEP_ID=0"}).errors, HasSubstr("srun has started 2"));
  const Exit second = launch({"SLURM_NTASKS=2", "SLURM_PROCID=1", "SLURM_STEP_ID=0"});
  EXPECT_EQ(second.code, 2);
  EXPECT_EQ(second.out + second.errors, "");
  EXPECT_EQ(launch(batch).code, 0);
  EXPECT_EQ(launch(batch + Words{"SLURM_STEP_ID=0", "INTIMA_SERIAL=1"}).code, 0);
}

TEST(Fields, VtkReadsThemFromOneRankAndFromMoreRanksThanCells) {
  // Poiseuille's flow in a channel, 6 by 0.5: the pressure falls by 3 mu q L / R^3 = 10.08.
  const Words channel = {"mesh.cells=[1,2]", "mesh.grading=1", "time.steady=true",
                         "inlet.type=flow",  "inlet.value=2",  "wall.ends=free",
                         "wall.tension=0"};
  for (const int ranks : {1, 3}) {
    const Results run(case_file("pulse-channel"), channel, ranks);
    const auto fluid = read_with_vtk(run, "fluid");
    EXPECT_EQ(fluid["cells"], 8);
    EXPECT_NEAR(fluid["integrals"]["Area"][0], 3, 1e-6);
    EXPECT_NEAR(fluid["integrals"]["pressure"][0], 3 * 5.04, 1e-5);
    // The trapezoidal rule on four strips misses 1/64 of a parabola.
    EXPECT_NEAR(fluid["integrals"]["velocity"][0], 12 * 63.0 / 64, 1e-5);
    const auto wall = read_with_vtk(run, "wall");
    EXPECT_NEAR(wall["integrals"]["shear_stress"][0], 5.04, 1e-5);
    EXPECT_NEAR(wall["integrals"]["displacement"][1], 6 * 5.04 / 4e5, 1e-10);
  }
}

TEST(Fields, VtkReadsThoseOfWavesInThreeDimensions) {
  const Words cube = {"geometry.min=[-1,-1,-0.5]",
                      "geometry.max=[1,1,1]",
                      "geometry.boundary=free",
                      "mesh.cell_size=2",
                      "mesh.degree=3",
                      "source.position=[0,0,0.5]",
                      "probe=[]",
                      "time.end=0.2",
                      "time.step=0.02",
                      "output.fields_every=5"};
  for (const int ranks : {1, 2}) {
    const Results run(case_file("half-spaces-3d"), cube, ranks);
    for (const auto& [series, volume] : {std::pair("fluid", 4), {"solid", 2}}) {
      const auto found = read_with_vtk(run, series);
      EXPECT_EQ(found["times"], nlohmann::json({0.0, 0.1, 0.2}));
      EXPECT_NEAR(found["integrals"]["Volume"][0], volume, 1e-5);
    }
  }
}

TEST(Parallel, AnErrorEndsEveryRankWithOneMessage) {
  const Scratch scratch;
  scratch.write("taken", "a file where the folder should go");
  for (const auto& [words, code] : {std::pair(sets({"wall.densty=1"}), 2),
                                    {Words{"-o", "taken"}, 2},
                                    {sets({"coupling.max_iterations=1"}), 3}}) {
    const Exit exit = intima(scratch, Words{"run", tube} + sets(small) + words, 2);
    EXPECT_EQ(exit.code, code) << exit.errors;
    EXPECT_THAT(exit.errors, HasSubstr("error: "));
    EXPECT_EQ(exit.errors.find("error: "), exit.errors.rfind("error: ")) << exit.errors;
  }
}

}  // namespace
}  // namespace intima::test
