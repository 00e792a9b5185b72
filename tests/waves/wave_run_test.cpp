#include <fmt/format.h>

#include <numbers>

#include "support/waves.h"

namespace intima::test {
namespace {

const Words coarse = small_layers + Words{"mesh.cell_size=[0.45,0.7]", "mesh.degree=[4,5]",
                                          "time.step=0.005", "time.end=3"};

class WaveRun : public ::testing::TestWithParam<Words> {};
INSTANTIATE_TEST_SUITE_P(
    Variants, WaveRun,
    ::testing::Values(Words{"coupling.scheme=explicit"},
                      Words{"coupling.scheme=interface-implicit", "geometry.shape=ring",
                            "geometry.radii=[0.7,1.2]", "probe[0].position=[1,0]",
                            "time.step=0.002"},
                      Words{"coupling.scheme=local-time-stepping"},
                      Words{"coupling.formulation=dual", "mesh.cell_size=[0.11,0.17]"},
                      Words{"geometry.min=[-1,-1,-1]", "geometry.max=[1,1,1]", "mesh.degree=2",
                            "geometry.boundary=['pml','free','rigid','free','free','free']",
                            "source.position=[0,0.1,0.4]", "probe[0].position=[0.5,0.3,-0.5]",
                            "probe[1].position=[0.2,0.6,0.7]"}));

TEST_P(WaveRun, IsTheSameOnTwoRanksAndWhenResumed) {
  const Words settings = coarse + GetParam();
  const Results whole(half_spaces, settings);
  const Columns expected = whole.csv("probes");
  expect_no_regression(
      "two ranks", trace_error(Results(half_spaces, settings, 2).csv("probes"), expected), 2e-14);

  const Scratch scratch;
  const Words run = Words{"run", half_spaces, "-o", "out", "--resume"} + sets(settings);
  ASSERT_EQ(intima(scratch, run + sets({"time.end=1.2"})).code, 0);
  ASSERT_THAT(intima(scratch, run + sets({"time.end=2"}), 2).out, HasSubstr("resumed after"));
  ASSERT_THAT(intima(scratch, run).out, HasSubstr("resumed after"));
  EXPECT_EQ(read_csv(scratch / "out/probes.csv")["time"], expected.at("time"));
  EXPECT_LT(trace_error(read_csv(scratch / "out/probes.csv"), expected), 1e-11);
}

TEST(Waves, TheScalarKernelGivesTheSameTraces) {
  EXPECT_LT(
      trace_error(Results(half_spaces, coarse + Words{"solver.vectorised=false"}).csv("probes"),
                  Results(half_spaces, coarse).csv("probes")),
      1e-11);
}

TEST(Waves, ATabulatedSignalActsAsTheWaveletThatItSamples) {
  const Scratch scratch;
  std::string samples = "time (ms),value\n";
  for (int i = 0; i <= 300; ++i) {
    const double square = std::pow(std::numbers::pi * (i / 100.0 - 1.5), 2);
    samples += fmt::format("{},{}\n", 10 * i, (1 - 2 * square) * std::exp(-square));
  }
  const Words file = {"source.wavelet=tabulated",
                      "source.file=" + scratch.write("ricker.csv", samples).string()};
  EXPECT_LT(
      trace_error(Results(half_spaces, coarse + file).csv("probes"),
                  Results(half_spaces, coarse + Words{"source.wavelet=ricker"}).csv("probes")),
      1e-3);
}

TEST(Waves, AProbeNearTheSourceGetsAFinerMeshOrAWarning) {
  const Words near =
      small_layers + Words{"probe[1].position=[0.5,0.6]", "time.end=2.5", "time.step=0.001"};
  const Results automatic(half_spaces, near);
  EXPECT_EQ(automatic.warnings(), "[]");
  EXPECT_LT(
      measured("traces", trace_error(automatic.csv("probes"),
                                     Results(half_spaces, near + Words{"mesh.cell_size=[0.12,0.5]",
                                                                       "mesh.degree=8"})
                                         .csv("probes"))),
      0.01);
  EXPECT_THAT(Results(half_spaces, near + Words{"probe[1].position=[0.3,0.41]"}).warnings(),
              HasSubstr("too near"));
}

TEST(Waves, AGmshRingGivesTheTracesOfTheBuiltInOne) {
  const Scratch scratch;
  const Words slower = {"source.frequency=2e5", "output.fields_every=0", "time.end=25e-6"};
  const Columns expected = Results(case_file("bone-2d"), slower).csv("probes");
  for (const std::string quads : {"1", "0"}) {
    gmsh(scratch, "meshes/ring.geo", {"-setnumber", "quads", quads});
    const Words mesh = {"geometry.file=" + (scratch / "ring.msh").string(), "geometry.unit=mm"};
    EXPECT_LT(
        measured("quads " + quads,
                 trace_error(Results(case_file("bone-2d"), slower + mesh).csv("probes"), expected)),
        0.01);
  }
}

TEST(Waves, CompareShowsDriftAndDifferenceOverSchemesAndFormulations) {
  const Scratch scratch;
  ASSERT_EQ(intima(scratch, Words{"compare", half_spaces, "-o", "out"} +
                                sets(small_layers + Words{"geometry.boundary=rigid"}))
                .code,
            0);
  auto table = read_csv(scratch / "out/comparison.csv");
  ASSERT_EQ(table["difference"].size(), 4);
  EXPECT_THAT(table["energy_drift"], ::testing::Each(::testing::Lt(1e-11)));
  EXPECT_THAT(table["difference"], ::testing::Each(::testing::Lt(0.02)));
  EXPECT_GT(table["difference"].back(), 0);
}

TEST(Waves, AMisplacedSourceOrProbeIsRefused) {
  const Scratch scratch;
  for (const std::string mistake :
       {"source.position=[0,-1e-3]", "probe[1].position=[1,0]", "solid.s_speed=3900",
        "solid.stiffness=[[1,2,0],[2,1,0],[0,0,1]]", "mesh.cell_size=1e-8"}) {
    const Exit exit = intima(scratch, {"check", half_spaces, "--set", mistake});
    EXPECT_EQ(exit.code, 2) << mistake;
    EXPECT_THAT(exit.errors, HasSubstr(mistake.substr(0, mistake.find('='))));
  }
}

}  // namespace
}  // namespace intima::test
