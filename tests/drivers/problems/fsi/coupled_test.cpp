#include <fmt/format.h>

#include <numbers>

#include "support/fsi_case.h"

namespace intima::test {
namespace {

/// A light block from x = 0 to 1, and a column of fluid from there to 3, each with its own mesh.
std::string piston_geo(int dimension, const std::string& more = "") {
  const bool plane = dimension == 2;
  return fmt::format(R"(
    SetFactory("OpenCASCADE"); Geometry.AutoCoherence = 0; e = 1e-3;
    {0}(1) = {{0, 0, 0, 1, 1{1}}}; {0}(2) = {{1, 0, 0, 2, 1{1}}};
    Physical {2}("block") = {{1}}; Physical {2}("fluid") = {{2}};
    base() = {3} In BoundingBox{{-e, -e, -e, e, 2, 2}};
    far() = {3} In BoundingBox{{3 - e, -e, -e, 4, 2, 2}};
    sides() = {3}{{:}}; sides() -= base(); sides() -= far();
    sides() -= {3} In BoundingBox{{1 - e, -e, -e, 1 + e, 2, 2}};
    Physical {3}("base") = base(); Physical {3}("far") = far(); Physical {3}("sides") = sides();
    MeshSize{{PointsOf{{{2}{{1}};}}}} = 0.45; MeshSize{{PointsOf{{{2}{{2}};}}}} = 0.7; {4})",
                     plane ? "Rectangle" : "Box", plane ? "" : ", 1", plane ? "Surface" : "Volume",
                     plane ? "Curve" : "Surface", more);
}

std::string piston_case(int dimension, const std::string& far = "outlet.far.value = 1e-4") {
  return fmt::format(R"(
    fluid = {{density = 0.5, viscosity = 0.1}}
    solid.block = {{young_modulus = 1, poisson_ratio = 0, density = 0.03}}
    boundary = {{base.type = "clamped", sides.type = "slip"}}
    {}
    time = {{end = 4, step = 0.05}}
    probe = [{{name = "face", position = [1, 0.4{}]}}])",
                     far, dimension == 2 ? "" : ", 0.3");
}

/// The block is a spring, and the fluid and a third of the block its mass.
double piston_error(const Results& run) {
  auto probes = run.csv("probes");
  Numbers exact;
  for (const double time : probes["time"])
    exact.push_back(-1e-4 * (1 - std::cos(time / std::sqrt(1.01))));
  return relative_error(probes["face.displacement_x"], exact);
}

TEST(Piston, SwingsWithTheAddedMassOnMeshesThatDoNotMatch) {
  for (const int dimension : {2, 3}) {
    const FsiFiles files(piston_geo(dimension),
                         piston_case(dimension, "outlet.far.value = '1e-4 * (t > 0)'"));
    const double coarse = piston_error(*files.run());
    EXPECT_LT(measured("error", coarse), 0.03);
    EXPECT_LT(piston_error(*files.run({"time.step=0.025"})), 0.6 * coarse);
  }
}

const std::string smooth_push = "outlet.far.value = '0.1 * sin(t)^2'";

TEST(Piston, EveryConvergedVariantOfTheLineUpAgrees) {
  const FsiFiles files(piston_geo(2), piston_case(2, smooth_push));
  const Exit exit =
      intima(files.scratch, Words{"compare", files.path(), "-o", "out"} + sets({"time.end=1"}));
  ASSERT_EQ(exit.code, 0) << exit.errors;
  std::istringstream lines(contents(files.scratch / "out/comparison.csv"));
  const Numbers differences = read_csv(files.scratch / "out/comparison.csv")["difference"];
  std::string line;
  std::getline(lines, line);
  int converged = 0;
  for (std::size_t row = 0; std::getline(lines, line); ++row) {
    if (line.find("explicit-dirichlet") != std::string::npos) {
      EXPECT_THAT(line, Not(HasSubstr("completed")));
    }
    if (line.find("explicit") != std::string::npos || line.find("completed") == std::string::npos)
      continue;
    EXPECT_LT(differences.at(row), line.find("projection") == std::string::npos ? 2e-4 : 2e-2)
        << line;
    ++converged;
  }
  EXPECT_GE(converged, 9);
}

TEST(Piston, AnalyzeFindsTheAddedMass) {
  const FsiFiles files(piston_geo(2), piston_case(2));
  const Exit exit = intima(
      files.scratch, Words{"analyze", files.path(), "--json"} + sets({"solid.block.density=1e-6"}));
  ASSERT_EQ(exit.code, 0) << exit.errors;
  const auto found = nlohmann::json::parse(exit.out);
  // The fluid's mass under BDF2, over the block's stiffness under Newmark's method.
  EXPECT_NEAR(found["spectral_radius"].get<double>() / (1.5 / 0.05 / (0.390625 / 0.75 * 0.05)), 1,
              0.01);
  EXPECT_FALSE(found["explicit-dirichlet-neumann"]["stable"]);
}

TEST(Piston, AFluidThatIsShutInPushesTheSolidByWhatFlowsIn) {
  const FsiFiles files(piston_geo(2),
                       piston_case(2, "inlet.far = {type = 'flow', value = '0.01 * t'}"));
  EXPECT_NEAR(files.probes()["face.displacement_x"], -0.08, 2e-4);
  EXPECT_THAT(files.refusal({"coupling.scheme=dirichlet-neumann"}), HasSubstr("shut in"));
}

TEST(Piston, AResumedRunIsTheUnbrokenOneOnAnyRanks) {
  for (const std::string scheme : {"dirichlet-neumann", "robin-neumann", "projection"}) {
    SCOPED_TRACE(scheme);
    const FsiFiles files(piston_geo(2), piston_case(2, fmt::format("{}\ncoupling.scheme = '{}'",
                                                                   smooth_push, scheme)));
    const Numbers whole = files.run({"time.end=2"})->csv("probes")["face.displacement_x"];
    const auto resumed = [&](const std::string& folder, int ranks) {
      const Words run = {"run", files.path(), "-o", folder};
      intima(files.scratch, run + sets({"time.end=1.2"}));
      const Exit exit =
          intima(files.scratch, run + Words{"--resume"} + sets({"time.end=2"}), ranks);
      EXPECT_EQ(exit.code, 0) << exit.errors;
      return read_csv(files.scratch / folder / "probes.csv")["face.displacement_x"];
    };
    EXPECT_EQ(resumed("one", 1), whole);
    EXPECT_LT(relative_error(resumed("two", 2), whole), 1e-5);
  }
}

TEST(Piston, FieldsAndTheReportShowTheMotion) {
  const FsiFiles files(piston_geo(3), piston_case(3, smooth_push));
  const Results run(files.path(), {"time.end=0.2"}, 2);
  ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
  EXPECT_THAT(
      read_with_vtk(run, "solid").dump(),
      AllOf(HasSubstr("von_mises_stress"), HasSubstr("displacement"), Not(HasSubstr("hoop"))));
  EXPECT_THAT(read_with_vtk(run, "fluid").dump(),
              AllOf(HasSubstr("pressure"), HasSubstr("displacement")));
  EXPECT_THAT(contents(run.scratch / "out/report.html"), HasSubstr("\"moves\":[["));
  EXPECT_THAT(run.exit.out, ::testing::ContainsRegex("face.displacement_x [^\n]* m"));
}

TEST(Piston, EachSideCouplesThroughPreciceAsAProgramOfItsOwn) {
  SKIP_WITHOUT_PRECICE();
  const FsiFiles files(piston_geo(2, "BooleanFragments{Surface{1}; Delete;}{Surface{2}; Delete;}"),
                       piston_case(2, smooth_push));
  const Words keys = {"time.end=1", "coupling.tolerance=1e-6", "coupling.geometry=implicit"};
  const auto both = files.run(keys + Words{"coupling.scheme=precice"});
  const fs::path config =
      files.scratch.write("config.xml", contents(both->scratch / "out/precice/precice-config.xml"));
  const auto side = [&](const std::string& name) {
    return intima_command(
        Words{"precice", files.path(), "--config", config, "--participant", name, "-o", name} +
        sets(keys));
  };
  const Process fluid(files.scratch, side("Fluid"));
  const Exit wall = Process(files.scratch, side("Wall")).wait();
  ASSERT_EQ(fluid.wait().code + wall.code, 0) << wall.errors;
  const Numbers own = files.run(keys)->csv("probes")["face.displacement_x"];
  for (const char* name : {"Fluid", "Wall"})
    EXPECT_LT(
        relative_error(read_csv(files.scratch / name / "probes.csv")["face.displacement_x"], own),
        0.01)
        << name;
}

TEST(FsiFaults, ABoundaryWithoutAConditionIsNamedWithItsPlace) {
  const FsiFiles files(piston_geo(2), piston_case(2, ""));
  EXPECT_THAT(files.refusal(), AllOf(HasSubstr("case.toml:2"), HasSubstr("\"far\", at (3, "),
                                     HasSubstr("[outlet.far]")));
  EXPECT_THAT(files.refusal({"outlet.fat.value=0"}), HasSubstr("Did you mean \"far\""));
  const FsiFiles nameless(piston_geo(2, "Physical Curve(\"far\") -= far();"), piston_case(2, ""));
  EXPECT_THAT(nameless.refusal(), AllOf(HasSubstr("at (3, "), HasSubstr("physical curve")));
}

TEST(FsiFaults, ASolidThatNothingHoldsIsRefused) {
  const FsiFiles files(box_geo({2, 1}, 1), "solid.box = {young_modulus = 1, density = 1}\n");
  EXPECT_THAT(
      files.refusal({"time.end=1", "time.step=0.1"}),
      AllOf(HasSubstr("nothing holds the solid \"box\", round (1, 0.5)"), HasSubstr("clamped")));
  EXPECT_THAT(files.refusal({"time.steady=true", "boundary.y0.type=roller"}),
              ::testing::ContainsRegex("slide along \\(-?1, 0\\)"));
}

TEST(FsiFaults, RegionsThatOverlapAreRefused) {
  for (const int dimension : {2, 3}) {
    const std::string kind = dimension == 2 ? "Surface" : "Volume";
    std::string longer = piston_geo(dimension);
    longer.replace(longer.find("{0, 0, 0, 1"), 11, "{0, 0, 0, 1.6");
    for (const std::string& geo :
         {longer, piston_geo(dimension, "Physical " + kind + "(\"fluid\") += {1};")})
      EXPECT_THAT(
          FsiFiles(geo, piston_case(dimension)).refusal(),
          AllOf(HasSubstr("\"block\""), HasSubstr("overlap at ("), HasSubstr("BooleanFragments")));
  }
}

TEST(FsiFaults, ACellThatInvertsEndsTheRunAndKeepsItsResults) {
  const FsiFiles files(piston_geo(2), piston_case(2));
  const Words crush = {"boundary.base.type=displacement", "boundary.base.value=['0.2 * t^2', 0]",
                       "solid.block.young_modulus=100"};
  const Results run(files.path(), crush);
  EXPECT_EQ(run.exit.code, 3);
  EXPECT_THAT(run.summary["message"].get<std::string>(),
              AllOf(HasSubstr("inside out at ("), HasSubstr("gap")));
  EXPECT_GT(run.csv("probes")["face.displacement_x"].back(), 1.8);
  EXPECT_TRUE(fs::exists(run.scratch / "out/report.html") &&
              !fs::is_empty(run.scratch / "out/checkpoints"));
}

/// St Venant and Kirchhoff's law bears at most  E / (3 sqrt 3)  in compression.
TEST(FsiFaults, ASolidThatCannotBearItsLoadKeepsWhatItReached) {
  const FsiFiles files(box_geo({1, 1}, 1), R"(
    solid.box = {young_modulus = 1, poisson_ratio = 0}
    boundary = {x0.type = "roller", y0.type = "roller", y1.type = "roller", x1 = {type = "traction", value = [-1, 0]}}
    time.steady = true)");
  const Results run(files.path());
  EXPECT_EQ(run.exit.code, 3);
  EXPECT_NEAR(run.figure("load_share"), 1 / std::sqrt(27), 1e-3);
  EXPECT_TRUE(fs::exists(run.scratch / "out/solid.pvd"));
}

}  // namespace

}  // namespace intima::test
