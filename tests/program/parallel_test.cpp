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
        // A vessel so short and wide that only one rank touches the wall.
        Words{"geometry.length=0.1", "probe[0].x=0.05", "mesh.cells=[2,24]", "wall.ends=free"}));

TEST_P(Ranks, GiveTheSameWall) {
  const Results serial(tube, small + GetParam());
  for (const int ranks : {2, 3}) {
    const Results parallel(tube, small + GetParam(), ranks);
    ASSERT_EQ(parallel.exit.code, 0) << parallel.exit.errors;
    EXPECT_EQ(parallel.summary["ranks"], ranks);
    EXPECT_LT(measured("wall", relative_error(parallel.displacement(), serial.displacement())),
              1e-8);
    EXPECT_LT(
        relative_error(parallel.csv("probes")["middle.flow"], serial.csv("probes")["middle.flow"]),
        1e-7);
  }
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
