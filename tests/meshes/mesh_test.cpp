#include <boost/algorithm/string/replace.hpp>

#include <random>

#include "intima/meshes/vessels/gmsh_import.h"
#include "intima/meshes/vessels/graded_mesh.h"
#include "support/program.h"

namespace intima::test {
namespace {

// A clockwise square and two triangles, with a named line between them and an unused node.
const std::string mixed = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
5
1 1 "axis"
1 2 "outlet"
1 3 "Wall"
1 4 "inlet"
1 5 "section"
$EndPhysicalNames
$Nodes
7
1 0 0 0
2 1 0 0
3 2 0 0
4 2 1 0
5 1 1 0
6 0 1 0
70 5 5 0
$EndNodes
$Elements
10
1 1 2 1 1 1 2
2 1 2 1 1 3 2
3 1 2 2 1 3 4
4 1 2 3 1 4 5
5 1 2 3 1 5 6
6 1 2 4 1 6 1
7 1 2 5 1 2 5
8 3 2 9 1 1 6 5 2
9 2 2 9 1 2 3 4
10 2 2 9 1 2 5 4
$EndElements
)";

std::string mistake(const std::string& from, const std::string& to) {
  return refusal([&] {
    import_vessel(parse_gmsh(boost::replace_first_copy(mixed, from, to), "m.msh"), true);
  });
}

TEST(Gmsh, MixedCellsOfEitherOrientationBecomeQuadrilaterals) {
  const VesselMesh mesh = import_vessel(parse_gmsh(mixed, "m.msh"), false);
  ASSERT_EQ(mesh.cells.size(), 4 + 3 + 3);
  double area = 0;
  for (const auto& c : mesh.cells) {
    const double own = left_of(mesh.vertices[c[2]] - mesh.vertices[c[0]])
                           .dot(mesh.vertices[c[3]] - mesh.vertices[c[1]]) /
                       2;
    EXPECT_GT(own, 0);
    area += own;
  }
  EXPECT_NEAR(area, 2, 1e-12);
  EXPECT_EQ(mesh.curve(Boundary::wall, 2).points().front(), Point(0, 1));
  EXPECT_EQ(mesh.curve(Boundary::wall, 2).size(), 9);
}

TEST(Gmsh, MistakesAreNamed) {
  EXPECT_THAT(mistake("\"inlet\"", "\"inflow\""),
              AllOf(HasSubstr("\"inflow\" is unknown"), HasSubstr("\"outlet\", \"section\"")));
  EXPECT_THAT(mistake("6 1 2 4", "6 1 2 3"),
              AllOf(HasSubstr("named \"inlet\""), HasSubstr("found are")));
  EXPECT_THAT(mistake("2.2 0", "2.2 1"), HasSubstr("m.msh:2: the mesh is binary"));
  EXPECT_THAT(mistake("2 1 0 0", "2 1 x 0"), HasSubstr("m.msh:15:"));
  EXPECT_THAT(mistake("2 1 0 0", "2 1 0.2 0"), HasSubstr("y = 0"));
  EXPECT_THAT(mistake("2 3 4\n", "2 3 44\n"), HasSubstr("unknown node"));
}

TEST(Gmsh, AFileCutAnywhereIsRefused) {
  for (std::size_t length = 0; length < mixed.find("$EndElements"); ++length)
    ASSERT_NE(refusal([&] { import_vessel(parse_gmsh(mixed.substr(0, length), "m"), true); }),
              "no error");
}

TEST(Gmsh, WhatIsUnusedIsNamed) {
  std::vector<std::string> warnings;
  import_vessel(parse_gmsh(mixed, "m.msh"), true, warnings);
  EXPECT_THAT(warnings, ::testing::ElementsAre(HasSubstr("\"section\" is unused")));
  EXPECT_THAT(mistake("7 1 2 5", "7 1 2 3"),
              HasSubstr("\"wall\" runs through the fluid at (1, 0.5)"));
}

/// By Green's theorem along the wall.
double area_of(const VesselMesh& mesh) {
  double area = 0;
  for (const auto& sample : mesh.curve(Boundary::wall, 8).quadrature())
    area += sample.measure * sample.tangent.x() * sample.point.y();
  return area;
}

TEST(Gmsh, EveryFormatOrderAndOptionGivesTheSameVessel) {
  const Scratch scratch;
  const double exact = 3 - 0.125 * std::sqrt(std::acos(-1));
  for (const Words& options :
       {Words{"-bin"}, Words{"-format", "msh40"}, Words{"-format", "msh3"},
        Words{"-format", "msh22", "-bin"}, Words{"-part", "2"},
        Words{"-part", "3", "-part_ghosts", "-bin"}, Words{"-part", "2", "-format", "msh22"},
        Words{"-order", "5"}, Words{"-save_all"},
        Words{"-order", "3", "-string", "Mesh.SecondOrderIncomplete = 1;"},
        Words{"-format", "msh22", "-save_parametric"}}) {
    SCOPED_TRACE(options[0] + " " + options.back());
    const std::string bytes =
        contents(gmsh(scratch, "tests/faults/throat.geo", Words{"-order", "2"} + options));
    for (const std::string before : {"", "$Comments\nby hand\n$EndComments\n"}) {
      const GmshFile file = parse_gmsh(before + bytes, "m.msh");
      std::vector<std::string> warnings = file.warnings;
      const VesselMesh mesh = import_vessel(file, false, warnings);
      EXPECT_EQ(mesh.cells.size(), 144);
      EXPECT_NEAR(area_of(mesh), exact, 1e-4);  // With straight edges it is 3e-3 off.
      EXPECT_THAT(warnings, ::testing::IsEmpty());
    }
  }
}

TEST(Gmsh, ACurvedWallThatCutsThroughItsCellsIsStraightenedWithAWarning) {
  const Scratch scratch;
  std::vector<std::string> warnings;
  const VesselMesh mesh =
      import_vessel(parse_gmsh(contents(gmsh(scratch, "tests/faults/throat.geo", {"-order", "2"},
                                             "Transfinite Curve{-2, 4} = 7 Using Progression 3;")),
                               "m.msh"),
                    false, warnings);
  EXPECT_THAT(warnings, ::testing::ElementsAre(HasSubstr("-optimize_ho")));
  EXPECT_FALSE(mesh.arcs.empty());
}

TEST(Gmsh, RandomDamageNeverCrashesTheReader) {
  const Scratch scratch;
  std::mt19937 random(5);
  int refused = 0;
  for (const Words& options : {Words{"-bin"}, Words{"-format", "msh22", "-bin"}, Words{}}) {
    const std::string sound = contents(
        gmsh(scratch, "tests/faults/layers-wall-inside.geo", options + Words{"-clscale", "4"}));
    for (int trial = 0; trial < 40; ++trial) {
      std::string bytes = sound;
      for (int i = 0; i < 3; ++i)
        bytes[random() % bytes.size()] =
            static_cast<char>(options.empty() ? '0' + random() % 10 : random());
      if (refusal([&] { import_vessel(parse_gmsh(bytes, "m.msh"), true); }) != "no error")
        ++refused;
    }
  }
  EXPECT_GT(refused, 60);
}

TEST(GradedMesh, GradingIsTheThickestLayerOverTheThinnest) {
  for (const bool both_sides : {false, true}) {
    const auto y = graded_mesh({6, 0.5}, {4, 8, 12, both_sides}).curve(Boundary::inlet, 1).breaks();
    const Vector layers = to_vector(y).tail(8) - to_vector(y).head(8);
    EXPECT_NEAR(layers.maxCoeff() / layers[7], 12, 1e-10);
    EXPECT_NEAR(layers[0] / layers[7], both_sides ? 1 : 12, 1e-10);
    EXPECT_NEAR(layers.sum(), 0.5, 1e-14);
  }
}

TEST(GradedMesh, RefinesAnEndAndNotTheWholeVessel) {
  const VesselShape shape{40, 1.0, true};
  const MeshSize size = automatic_size(shape, {1e3, 1, 40, false, {0.1, 0}}, 2, false);
  const Vector x = to_vector(graded_mesh(shape, size).curve(Boundary::wall, 1).breaks());
  const Vector cells = x.tail(size.along) - x.head(size.along);
  EXPECT_NEAR(x[size.along], 40, 1e-12);
  EXPECT_NEAR(cells[0], 0.095, 0.005);
  EXPECT_NEAR(cells[1] / cells[0], 1.25, 1e-10);
  EXPECT_NEAR(cells[size.along - 1], cells.maxCoeff(), 1e-10);
  EXPECT_LT(size.along, 30);
}

}  // namespace
}  // namespace intima::test
