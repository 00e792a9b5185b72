#include <fstream>
#include <numbers>
#include <regex>

#include "intima/core/settings/document.h"
#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/formats/mesh_text.h"
#include "intima/meshes/volumes/built_in.h"
#include "support/decks.h"
#include "support/tubes.h"

namespace intima::test {
namespace {

const std::string small_deck = R"(
Number of time steps: 4   # A comment
Time step size: 1D-2
Verbose: t
Add mesh: msh {
  Mesh file path: tube.vtu
  Add face: in { Face file path: faces/inlet.vtp }
  Add face: out { Face file path: faces/outlet.vtp }
  Add face: side { Face file path: faces/wall.vtp }
}
Add equation: fluid
{
  Density: 1.06
  Viscosity: Constant {Value: 0.04}
  Add BC: in {
    Type: Dir
    Time dependence: Unsteady
    Temporal values file path: in.flow
    Profile: Parabolic
    Impose flux: t
    Zero out perimeter: f
  }
  Add BC: out {
    Type: Neu
    Time dependence: RCR
    RCR values: (121.0, 1.5D-4, 1212.0)
  }
  Add BC: side {
    Type: Dir
    Value: 0.0
  }
})";

class Import : public ::testing::Test {
 protected:
  Import() {
    VolumeMesh mesh = tube_mesh(3, 1.0, {0.5, 1, 1, 0});
    fs::create_directory(scratch / "faces");
    for (const auto& [name, number, triangles] : std::exchange(mesh.faces, {})) {
      const Surface face(mesh.points, triangles);
      Polygons polygons;
      for (const auto point : face.points.colwise()) polygons.points.emplace_back(point);
      for (const auto& [a, b, c] : face.triangles) polygons.corners.push_back({a, b, c});
      scratch.write("faces/" + name + ".vtp", polygons.vtp());
    }
    scratch.write("tube.vtu", vtu_bytes(mesh));
    scratch.write("in.flow", "3 2\n0 -2\n0.5 -2\n1 -2\n");
  }

  Exit import(const std::string& deck, const std::string& name = "deck.inp") {
    for (const char* made : {"case.toml", "case.vtu"}) fs::remove(scratch / made);
    return intima(scratch, {"import", scratch.write(name, deck), "-o", "case.toml"});
  }
  static std::string changed(const std::string& from, const std::string& to) {
    return std::regex_replace(small_deck, std::regex(from), to);
  }
  Value value(const std::string& key) const {
    return Document::read(scratch / "case.toml").value(key);
  }

  Scratch scratch;
};

TEST_F(Import, GivesACaseThatRunsAndNamesWhatItLeavesOut) {
  const Exit exit = import(small_deck);
  ASSERT_EQ(exit.code, 0) << exit.errors;
  for (const std::string& text : {exit.out, contents(scratch / "case.toml")})
    EXPECT_THAT(text,
                AllOf(HasSubstr("deck.inp:4: Verbose = t"),
                      HasSubstr("deck.inp:21: Zero out perimeter = f"), Not(HasSubstr("Density"))));
  const Results run(scratch / "case.toml");
  ASSERT_EQ(run.summary["steps"], 4) << run.exit.errors;
  EXPECT_NEAR(run.csv("faces")["in.flow"].back(), 2, 1e-9);
  EXPECT_EQ(value("outlet.out.compliance").number(), 1.5e-4);
  EXPECT_TRUE(value("time.start").is("rest"));
  EXPECT_EQ(value("wall.reference_pressure").number(), 0);
  EXPECT_THAT(intima(scratch, {"import", "deck.inp", "-o", "case.toml"}).errors,
              HasSubstr("this file exists"));
}

TEST_F(Import, TakesWindkesselsFromRcrtAndConvertsMillimetres) {
  scratch.write("rcrt.dat", "2\n2\nother\n1\n2\n3\n0 0\n1 0\n2\nout\n90\n0.0008\n1200\n0 5\n1 7\n");
  EXPECT_THAT(import(changed("RCR values.*", "")).errors,
              HasSubstr("1 outlets of rcrt.dat are left over"));
  EXPECT_EQ(value("outlet.out.distal_resistance").number(), 1200);
  EXPECT_EQ(value("outlet.out.table").toml(), "[[0, 5], [1, 7]]");
  import(changed("1.06", "0.00106"));
  EXPECT_EQ(value("geometry.unit").text(), "mm");
  EXPECT_NEAR(value("fluid.viscosity").number(), 0.4, 1e-12);
  EXPECT_NEAR(value("outlet.out.proximal_resistance").number(), 121e4, 1e-6);
  EXPECT_NEAR(value("inlet.in.scale").number(), -1e-3, 1e-15);
}

TEST_F(Import, ReadsXml) {
  const Exit exit = import(R"(<?xml version="1.0"?><svMultiPhysicsFile>
    <GeneralSimulationParameters><Number_of_time_steps>2</Number_of_time_steps><Time_step_size>0.1</Time_step_size></GeneralSimulationParameters>
    <Add_mesh name="m"><Mesh_file_path> absent.vtu </Mesh_file_path>
      <Add_face name="a"><Face_file_path>mesh-surfaces/b.vtp</Face_file_path></Add_face></Add_mesh>
    <Add_equation type="fluid"><Density>1060</Density><Viscosity model="Carreau-Yasuda">
      <Limiting_high_shear_rate_viscosity>0.003</Limiting_high_shear_rate_viscosity>
      <Limiting_low_shear_rate_viscosity>0.05</Limiting_low_shear_rate_viscosity>
      <Shear_rate_tensor_multiplier>3</Shear_rate_tensor_multiplier><Power_law_index>0.3</Power_law_index>
      <Shear_rate_tensor_exponent>2</Shear_rate_tensor_exponent></Viscosity>
      <Add_BC name="a"><Type>Dirichlet</Type><Value>-0.5</Value><Profile>Parabolic</Profile></Add_BC>
    <LS type="NS"><Tolerance>1</Tolerance></LS></Add_equation></svMultiPhysicsFile>)",
                           "solver.xml");
  EXPECT_THAT(exit.errors, HasSubstr("solver.xml:3: there is no file \"absent.vtu\""));
  EXPECT_THAT(exit.out, HasSubstr("solver.xml:11: LS / Tolerance = 1"));
  EXPECT_EQ(value("units").text(), "si");
  EXPECT_EQ(value("fluid.relaxation_time").number(), 3);
  EXPECT_EQ(value("inlet.b.value").number(), 0.25);
}

TEST_F(Import, KeepsAsManyModesAsItsFileAsksFor) {
  // A triangle wave has the harmonics 8 / (pi k)^2 for odd k. This one starts late, and on a slope.
  const auto flow_with = [&](const std::string& file) {
    scratch.write("in.flow", file);
    import(changed("1D-2", "0.125"));
    return Results(scratch / "case.toml", {"output.report=false"}).csv("faces")["in.flow"];
  };
  const double first = 8 / (std::numbers::pi * std::numbers::pi);
  EXPECT_NEAR(flow_with("3 4\n0.125 -2\n0.625 -4\n1.125 -2\n").at(1), 3 - first * (1 + 1.0 / 9),
              1e-9);
  EXPECT_NEAR(flow_with("3 2\n0 -2\n0.5 -4.5\n1 -3\n").at(4), 3 + first + 0.5, 1e-6);
}

TEST_F(Import, TranslatesCassonAndStokesWithoutInertia) {
  import(changed("Constant .*",
                 "Cassons {\nAsymptotic viscosity parameter: 0.2\nYield stress parameter: 0.3 }"));
  EXPECT_NEAR(value("fluid.viscosity").number(), 0.04, 1e-14);
  EXPECT_NEAR(value("fluid.yield_stress").number(), 0.09, 1e-14);
  EXPECT_EQ(value("fluid.least_shear_rate").number(), 0.5);
  import(changed("equation: fluid", "equation: stokes"));
  auto faces = Results(scratch / "case.toml", {"output.report=false"}).csv("faces");
  const auto drop = [&](int step) {
    return faces["in.pressure"].at(step) - faces["out.pressure"].at(step);
  };
  // The sudden start would take over 100 times the steady drop. The stabilisation lags a little.
  EXPECT_NEAR(drop(1) / drop(4), 1, 0.2);
}

TEST(ImportedDeck, GivesAWallItsSupportAndAnInletItsNodesVelocities) {
  const Decks wall("svmp-default-poisson/solver.xml");
  wall.change(
      "solver.xml", "</Add_equation>",
      "<Add_BC name='wall'><Type>Robin</Type><Stiffness>3e3</Stiffness></Add_BC></Add_equation>");
  EXPECT_EQ(wall.run().exit.code, 0);
  EXPECT_EQ(wall.value("wall.wall.support").number(), 3e3);

  const Decks pipe("svmp-default-backflow/solver.xml");
  const Points points = read_cells(pipe.scratch / "mesh-complete/mesh-complete.mesh.vtu").points;
  std::string rows;
  for (Index node = 0; node < points.cols(); ++node)
    if (points(2, node) == 0) rows += std::to_string(node + 1) + "\n0 0 8\n0 0 8\n";
  pipe.write("nodes.dat",
             "3 2 " + std::to_string((points.row(2).array() == 0).count()) + "\n0\n1\n" + rows);
  pipe.change(
      "solver.xml", "</Add_BC>",
      "<Time_dependence>General</Time_dependence><Temporal_and_spatial_values_file_path>nodes.dat"
      "</Temporal_and_spatial_values_file_path></Add_BC>");
  EXPECT_NEAR(pipe.run().csv("faces")["inlet.flow"].back(), 8 * 0.75, 1e-5);
}

TEST_F(Import, RefusesWithTheLine) {
  EXPECT_THAT(import(changed("1D-2", "soon")).errors,
              HasSubstr("deck.inp:3: Time step size: \"soon\" is not a number"));
  EXPECT_THAT(import(changed("equation: fluid", "equation: struct")).errors,
              HasSubstr("deck.inp:11: Add equation: \"struct\" has no equivalent"));
  EXPECT_THAT(import(changed("BC: out", "BC: gone")).errors,
              HasSubstr("deck.inp:23: Add BC: \"gone\" is no face"));
  EXPECT_THAT(import(small_deck + "\nAdd mesh: x {").errors,
              HasSubstr("deck.inp:33: Add mesh: its block is not closed"));
  EXPECT_THAT(import("<a>\n<b></a>").errors, HasSubstr("deck.inp:2: its XML is damaged"));
  EXPECT_FALSE(fs::exists(scratch / "case.toml"));
}

TEST(SlowImport, OfTheSmallPipeMatchesSvFsi) {
  const fs::path folder = outside_reference("vessels/pipe-small");
  if (folder.empty()) GTEST_SKIP() << "INTIMA_REFERENCE_DIR does not hold the deck";
  const Scratch scratch;
  intima(scratch, {"import", folder / "svFSI.inp", "-o", "case.toml"});
  auto ours = Results(scratch / "case.toml").csv("faces");
  for (const auto& [file, quantity, published] :
       {std::tuple("B_NS_Pressure_average.txt", ".pressure", 0.61),
        {"B_NS_Velocity_flux.txt", ".flow", 0.24}}) {
    std::ifstream theirs(folder / file);
    std::string word;
    for (int head = 0; head < 6; ++head) theirs >> word;
    const Numbers& inlet = ours[std::string("lumen_inlet") + quantity];
    const Numbers& outlet = ours[std::string("lumen_outlet") + quantity];
    double worst = 0;
    std::size_t step = 0;
    for (double in = 0, out = 0, wall = 0; theirs >> in >> out >> wall && ++step > 0;)
      worst =
          std::max({worst, std::abs(inlet.at(step) - (quantity == std::string(".flow") ? -in : in)),
                    std::abs(outlet.at(step) - out)});
    EXPECT_EQ(step, 1600);
    expect_no_regression(quantity, 100 * worst / largest(outlet), published);
  }
}

}  // namespace
}  // namespace intima::test
