// Vessels in three dimensions, on meshes that are coarse enough to be quick.
#include <fmt/format.h>

#include <csignal>
#include <numbers>

#include "support/program.h"

namespace intima::test {
namespace {

const std::string forked = case_file("fork");
const Words few_cells = {"mesh.cell_size=1.5e-3", "mesh.layers=1", "time.step=5e-3"};
const Words brief = few_cells + Words{"time.end=0.1", "time.start=periodic"};

void expect_same_faces(const std::map<std::string, Numbers>& faces, const Results& reference,
                       double tolerance) {
  for (const auto& [name, values] : reference.csv("faces"))
    EXPECT_LE(measured(name, relative_error(faces.at(name), values)), tolerance);
}

TEST(Volume, IsConservedToTheSolversTolerance) {
  for (const std::string tolerance : {"1e-6", "1e-10"}) {
    for (const std::string wall : {"wall.ends=clamped", "wall.ends=free", "wall.model=rigid"}) {
      auto balance =
          Results(forked, brief + Words{wall, "solver.tolerance=" + tolerance}).csv("balance");
      Numbers gaps;
      for (std::size_t n = 1; n < balance["time"].size(); ++n)
        gaps.push_back(balance["inflow"][n] - balance["outflow"][n] - balance["volume_rate"][n]);
      EXPECT_LT(measured(wall, largest(gaps) / largest(balance["inflow"])),
                10 * std::stod(tolerance));
    }
  }
}

TEST(Volume, ASteadyTubeHasPoiseuillesFlowAndLaplacesWall) {
  const Results run(case_file("carotid"),
                    {"geometry.dimension=3", "time.steady=true", "geometry.length=0.03",
                     "fluid.domain=fixed", "probe=[{name='middle',x=0.015}]"});
  auto probes = run.csv("probes");
  const double shear = 4 * 4e-3 * 6.5e-6 / (std::numbers::pi * 27e-9);
  expect_no_regression("shear", std::abs(probes["middle.shear_stress"][0] / shear - 1), 0.0035);
  expect_no_regression("drop", std::abs(run.figure("pressure_drop") / (20 * shear) - 1), 0.004);
  EXPECT_THAT(run.csv("section_statistics")["mean_shear_stress"],
              ::testing::Each(::testing::DoubleNear(shear, 0.01 * shear)));
  EXPECT_NEAR(probes["middle.flow"][0], 6.5e-6, 1e-10);
  const double widening = (probes["middle.pressure"][0] - 10933) * 0.75 * 9e-6 / (700e3 * 3e-4);
  EXPECT_NEAR(probes["middle.displacement"][0], widening, 0.01 * widening);
  EXPECT_NEAR(run.csv("faces")["outlet.pressure"][0], 6.5e-6 * (2.4875e8 + 1.8697e9), 2);
}

TEST(Volume, AShortTubeHasPoiseuillesDropBetweenItsCaps) {
  for (const double flow : {1e-7, 6.5e-6, 2e-5}) {
    const Results run(case_file("carotid"),
                      {"geometry.dimension=3", "time.steady=true", "geometry.length=0.012",
                       "wall.model=rigid", "probe=[]", fmt::format("inlet.value={}", 1e6 * flow)});
    const double drop = 8 * 4e-3 * 0.012 * flow / (std::numbers::pi * 81e-12);
    expect_no_regression("drop", std::abs(run.figure("pressure_drop") / drop - 1), 0.0057);
  }
}

TEST(Volume, EveryImplicitVariantGivesTheMonolithicWall) {
  const Scratch scratch;
  const Exit exit = intima(
      scratch, Words{"compare", forked, "-o", "out"} + sets(few_cells + Words{"time.end=0.03"}));
  ASSERT_EQ(exit.code, 0) << exit.errors;
  const Numbers differences = read_csv(scratch / "out/comparison.csv")["difference"];
  ASSERT_EQ(differences.size(), 13 + (has_precice() ? 1 : 0));
  // IBQN-LS, IQN-ILS, IQN-IMVJ, Newton-Krylov, and Robin-Neumann with the wall's operator and its
  // mass.
  for (const int row : {3, 4, 5, 6, 7, 9}) EXPECT_LT(differences[row], 1e-4) << exit.out;
}

TEST(Volume, AnExplicitSchemeIsRightOnShortStepsAndWarnsOnLongOnes) {
  const Words scheme = {"coupling.scheme=explicit-robin-neumann"};
  EXPECT_THAT(Results(forked, brief + scheme).warnings(), HasSubstr("far from the coupled"));
  const Words short_steps = brief + Words{"time.step=1e-5", "time.end=0.002", "wall.support=1e7",
                                          "wall.damping=1e4", "wall.reference_pressure=12500"};
  const Results run(forked, short_steps + scheme);
  EXPECT_THAT(run.warnings(), Not(HasSubstr("far from the coupled")));
  expect_same_faces(run.csv("faces"), Results(forked, short_steps), 0.02);
}

TEST(Volume, RanksAgreeAndResumeEachOthersRuns) {
  for (const std::string variant : {"coupling.scheme=monolithic", "coupling.relaxation=iqn-ils"}) {
    const Words tight =
        brief + Words{variant, "solver.tolerance=1e-10", "coupling.tolerance=1e-10"};
    const Scratch scratch;
    const Words run = Words{"run", forked, "-o", "out", "--resume"} + sets(tight);
    ASSERT_EQ(intima(scratch, run + sets({"time.end=0.04"}), 2).code, 0);
    ASSERT_THAT(intima(scratch, run + sets({"time.end=0.06"}), 3).out, HasSubstr("after step 8"));
    ASSERT_THAT(intima(scratch, run).out, HasSubstr("after step 12"));
    expect_same_faces(read_csv(scratch / "out/faces.csv"), Results(forked, tight), 1e-9);
  }
}

TEST(Volume, AKilledRunResumesToTheLastDigit) {
  const Scratch scratch;
  const Words run = Words{"run", forked, "--resume"} +
                    sets(few_cells + Words{"time.max_cycles=2", "output.checkpoint_every=30"});
  ASSERT_EQ(intima(scratch, run + Words{"-o", "whole"}).code, 0);
  for (const long lines : {50, 250}) {
    const Process process(scratch, intima_command(run + Words{"-o", "parts"}));
    process.wait_for_lines(scratch / "parts/faces.csv", lines);
    process.send(SIGKILL);
    process.wait();
  }
  ASSERT_THAT(intima(scratch, run + Words{"-o", "parts"}).out, HasSubstr("resumed after"));
  for (const std::string file : {"faces.csv", "probes.csv", "wall_statistics.vtu", "fluid.pvd"})
    EXPECT_TRUE(contents(scratch / "parts" / file) == contents(scratch / "whole" / file)) << file;
  // It has started near the periodic state: this is a share of the pulse.
  expect_no_regression("change", read_csv(scratch / "whole/cycles.csv")["change"].back(), 0.02);
}

TEST(Volume, VtkReadsTheFieldsOfOneRankAndOfTwo) {
  for (const int ranks : {1, 2}) {
    const Results run(case_file("carotid"),
                      {"geometry.dimension=3", "time.steady=true", "mesh.cell_size=1e-3",
                       "mesh.stretch=8", "wall.model=rigid"},
                      ranks);
    run.scratch.write("out/map.pvd",
                      "<VTKFile><DataSet timestep='0' file='wall_statistics.vtu'/></VTKFile>");
    const auto fluid = read_with_vtk(run, "fluid");
    EXPECT_EQ(fluid["cells"], run.summary["cells"]);
    EXPECT_NEAR(fluid["integrals"]["Volume"][0], std::numbers::pi * 9e-6 * 0.126, 1e-11);
    EXPECT_NEAR(fluid["integrals"]["velocity"][0], 6.5e-6 * 0.126, 2e-8);
    const auto map = read_with_vtk(run, "map")["integrals"];
    const double area = read_with_vtk(run, "wall")["integrals"]["Area"][0];
    EXPECT_NEAR(map["tawss"][0], run.figure("tawss") * area, 1e-7);
    EXPECT_NEAR(map["relative_residence_time"][0], area / run.figure("tawss"), 0.05 * area);
  }
}

/// A case on the sample of meshes/, whose caps are inlet, main and side.
class Bend : public ::testing::Test {
 protected:
  std::string with(const std::string& tables, const std::string& unit = ", unit = 'mm'") const {
    return scratch.write("bend.toml", "geometry = {file = 'bend.msh'" + unit + R"(}
      fluid = {model = "navier-stokes", density = 1060, viscosity = 4e-3}
      time = {end = 0.1, step = 0.005}
      )" + tables);
  }

  const Scratch scratch;
  const fs::path mesh = gmsh(scratch, "meshes/bend.geo", {"-3", "-setnumber", "size", "1"});
  const std::string rigid = "wall.model = 'rigid'\n";
  const std::string inflow = "inlet = {type = 'flow', value = '4e-5 * t'}\n";
};

TEST_F(Bend, TakesSeveralInletsWithTheirExactFlows) {
  for (const std::string profile : {"womersley", "parabolic", "plug"}) {
    const Results run(with(rigid + R"(
      inlet.inlet = {type = "flow", value = "4e-5 * t"}
      inlet.side = {type = "velocity", value = "-t"}
      outlet.main = {type = "resistance", resistance = 1e9})"),
                      {"inlet.profile=" + profile});
    auto faces = run.csv("faces");
    const double area = run.csv("section_statistics")["mean_flow"][1] / -0.05;
    EXPECT_NEAR(area, std::numbers::pi * 1.6e-3 * 1.6e-3, 0.07 * area);
    EXPECT_NEAR(faces["inlet.flow"].back(), 4e-6, 1e-15);
    EXPECT_NEAR(faces["side.flow"].back(), -0.1 * area, 1e-15);
    EXPECT_NEAR(faces["main.flow"].back(), 4e-6 - 0.1 * area, 1e-10);
    EXPECT_NEAR(faces["main.pressure"].back(), 1e9 * faces["main.flow"].back(), 10);
  }
}

TEST_F(Bend, IsDrivenByPressuresAlikeInEitherSystemOfUnits) {
  const std::string file = with(R"(
    inlet = {type = "pressure", value = "500 * t", unit = "Pa"}
    outlet.main = {type = "absorbing"}
    outlet.side = {type = "pressure"}
    wall = {density = "1 g/ml", thickness = "0.1 * r", young_modulus = "1 MPa", ends = "free"})");
  Numbers flows = Results(file, {"units=cgs", "fluid.density=1.06", "fluid.viscosity=0.04"})
                      .csv("faces")["side.flow"];
  for (double& flow : flows) flow *= 1e-6;
  EXPECT_GT(flows.back(), 1e-7);
  EXPECT_LT(relative_error(Results(file).csv("faces")["side.flow"], flows), 1e-4);
}

TEST_F(Bend, TakesItsWallFromAnExpressionOrAField) {
  gmsh(scratch, "meshes/bend.geo", {"-3", "-setnumber", "size", "1", "-o", "bend.mesh"});
  Process(scratch, {"/usr/bin/python3", source_file("tests/support/write_mesh.py"), "bend.mesh"})
      .wait();
  const std::string file = with(inflow + R"(
    outlet = {type = "resistance", resistance = 1e9}
    wall = {density = 1000, young_modulus = 1e6, thickness = "wall_depth / 100"})");
  const Results formula(file, {"wall.thickness=(0.03 + x) / 100"});
  expect_same_faces(
      Results(file, {"wall.fields_file=" + (scratch / "vtk/2.vtu").string()}).csv("faces"), formula,
      1e-6);
  EXPECT_GT(relative_error(Results(file, {"wall.thickness=3e-4"}).csv("faces")["main.flow"],
                           formula.csv("faces")["main.flow"]),
            1e-4);
}

TEST_F(Bend, SaysWhatIsWrongWhereAndHowToMendIt) {
  const std::string drained = inflow + "outlet.type = 'pressure'\n";
  const std::string soft =
      drained + "wall = {density = 1e3, thickness = 3e-4, young_modulus = 1e6}\n";
  const std::vector<Words> faults = {
      {rigid + inflow + "[outlet.main]", "bend.toml:1", "(radius 0.0015", "[outlet.NAME]"},
      {rigid + drained + "[outlet.mian]", "bend.toml:7", "no face", "inlet, main, side"},
      {rigid + drained + "[outlet.wall]", "bend.toml:7", "not flat", "Name a cap"},
      {rigid + drained + "probe = [{name = 'a', position = [0, 0, 0]}]", "bend.toml:7", "outside"},
      {rigid + drained + "solver.method = 'direct'", "bend.toml:7", "Leave it out"},
      {soft + "coupling.transpiration = 'first-order'", "bend.toml:7", "zeroth-order"}};
  for (const Words& fault : faults) {
    const Exit exit = intima(scratch, {"check", with(fault[0])});
    EXPECT_EQ(exit.code, 2) << fault[0];
    for (std::size_t i = 1; i < fault.size(); ++i) EXPECT_THAT(exit.errors, HasSubstr(fault[i]));
  }
  const auto warnings = [&](const std::string& file) {
    return nlohmann::json::parse(intima(scratch, {"check", file, "--json"}).out)["warnings"].dump();
  };
  EXPECT_THAT(warnings(with(soft)),
              AllOf(HasSubstr("main, side have equal pressures"), HasSubstr("split")));
  EXPECT_EQ(warnings(with(soft + "outlet.side = {type = 'resistance', resistance = 1e9}")), "[]");
  EXPECT_THAT(warnings(with(soft, "")),
              AllOf(HasSubstr("bend.toml:1"), HasSubstr("geometry.unit")));
}

}  // namespace
}  // namespace intima::test
