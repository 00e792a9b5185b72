// Meshes as users bring them. The inputs are in tests/faults.
#include <fmt/format.h>

#include <numbers>

#include "support/waves.h"

namespace intima::test {
namespace {

const std::string faults = "tests/faults/";
const std::string tube = source_file(faults + "steady-tube.toml");

Words on_mesh(const fs::path& file) {
  return {"geometry.file=" + file.string()};
}

double pressure_drop(const Results& run) {
  const Numbers pressures = run.csv("section_statistics")["mean_pressure"];
  return pressures[pressures.size() - 2] - pressures.back();
}

std::string refusal_of(const std::string& file, const Words& assignments) {
  const Exit exit = intima(Scratch(), Words{"check", file} + sets(assignments));
  EXPECT_EQ(exit.code, 2) << exit.errors;
  return exit.errors;
}

/// A flow of 1 through a tube of radius 0.5 and length 6.
void expect_poiseuille(const Results& run) {
  EXPECT_NEAR(pressure_drop(run), 768 / std::numbers::pi, 1e-3);
  EXPECT_NEAR(run.figure("tawss"), 32 / std::numbers::pi, 1e-4);
}

TEST(OwnMesh, ASolidAroundTheFluidIsNotFilledWithBlood) {
  const Scratch scratch;
  const Results inside(tube, on_mesh(gmsh(scratch, faults + "layers-wall-inside.geo", {},
                                          "Physical Surface(\"all\") = {1, 2};")));
  expect_poiseuille(inside);
  EXPECT_THAT(inside.warnings(), HasSubstr(R"(surface \"all\", \"solid\" is unused)"));
  const Words outside = on_mesh(gmsh(scratch, faults + "layers-wall-outside.geo"));
  EXPECT_THAT(refusal_of(tube, outside),
              AllOf(HasSubstr("\"solid\""), HasSubstr("wall = \"interface\"")));
  expect_poiseuille(Results(tube, outside + Words{"geometry.names.wall=interface"}));
  // Where the case says that both hold blood, they do.
  EXPECT_NEAR(
      pressure_drop(Results(tube, outside + Words{"geometry.names.fluid=['fluid','solid']"})),
      768 / std::numbers::pi / std::pow(1.2, 4), 1e-3);
}

TEST(OwnMesh, CurvedEdgesAreUsed) {
  const Scratch scratch;
  const Results run(tube, on_mesh(gmsh(scratch, faults + "throat.geo",
                                       {"-order", "2", "-setnumber", "n", "25"})));
  EXPECT_NEAR(measured("drop", pressure_drop(run)), 591, 0.5);
  EXPECT_NEAR(measured("peak", largest(run.csv("wall")["shear_stress"])), 94, 1);
  const Words triangles =
      on_mesh(gmsh(scratch, "meshes/bulge.geo", {"-order", "3", "-setnumber", "fine", "0.3"}));
  const double coarse = pressure_drop(Results(tube, triangles));
  EXPECT_NEAR(coarse / pressure_drop(Results(
                           tube, on_mesh(gmsh(scratch, "meshes/bulge.geo", {"-order", "2"})))),
              1, 3e-4);
}

TEST(OwnMesh, OtherNamesAndAnAxisAlongYGiveTheSameFlow) {
  const Scratch scratch;
  const Words mesh = on_mesh(gmsh(scratch, "meshes/tube.geo", {"-setnumber", "along", "6"}, R"(
      Rotate {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Surface{1}; }
      Rotate {{0, 1, 0}, {0, 0, 0}, 2 * Pi} { Surface{1}; }
      Delete Physicals;
      Physical Curve("inflow") = {4}; Physical Curve("Outlet") = {2}; Physical Curve("noslip") = {3};
      Physical Curve(44) = {1}; Physical Surface(7) = {1}; Physical Point("probe") = {1};)"));
  EXPECT_THAT(refusal_of(tube, mesh),
              HasSubstr(R"(geometry.names = { inlet = "inflow", wall = "noslip")"));
  EXPECT_THAT(refusal_of(tube, mesh + Words{"geometry.names.axis=4"}),
              AllOf(HasSubstr("geometry.names.axis"), HasSubstr("\"44\"")));
  const Results run(tube, mesh + Words{"geometry.names={inlet='inflow', wall='noslip', axis=44}"});
  expect_poiseuille(run);
  EXPECT_THAT(run.warnings(), HasSubstr(R"(point \"probe\" is unused)"));
  expect_poiseuille(Results(run.scratch / "out/case.toml"));
  const Results backwards(
      tube,
      mesh + Words{"geometry.names={inlet='Outlet', outlet='inflow', wall='noslip', axis=44}"});
  expect_poiseuille(backwards);
  EXPECT_THAT(backwards.warnings(), HasSubstr("distance from the inlet"));
}

TEST(OwnMesh, WhatCannotRunIsExplained) {
  const Scratch scratch;
  EXPECT_THAT(refusal_of(tube, on_mesh(gmsh(scratch, faults + "two-walls.geo")) +
                                   Words{"geometry.shape=channel"}),
              AllOf(HasSubstr("mesh the half"), HasSubstr("fluid.axis = \"no-slip\"")));
  EXPECT_THAT(refusal_of(source_file(faults + "overlap.toml"),
                         on_mesh(gmsh(scratch, faults + "overlap.geo"))),
              HasSubstr("the fluid and the solid overlap"));
  EXPECT_THAT(refusal_of(tube, on_mesh(gmsh(scratch, faults + "throat.geo",
                                            {"-format", "msh22", "-save_all"}))),
              HasSubstr("-save_all"));
  const fs::path cracked = gmsh(scratch, faults + "sea.geo", {}, R"(
      Point(7) = {2, 1, 0, 0.3}; Point(8) = {2, 2, 0, 0.3}; Point(9) = {-2, 2, 0, 0.3}; Point(10) = {-2, 1, 0, 0.3};
      Line(8) = {7, 8}; Line(9) = {8, 9}; Line(10) = {9, 10}; Line(11) = {10, 7};
      Curve Loop(3) = {8 : 11}; Plane Surface(3) = {3}; Physical Surface("fluid") += {3};)");
  EXPECT_THAT(refusal_of(source_file(faults + "sea.toml"),
                         on_mesh(cracked) + Words{"geometry.boundary=rigid"}),
              HasSubstr("without sharing their nodes"));
  // Gmsh would run this as a script.
  const std::string script = fmt::format("SystemCall \"touch {}\";\n", (scratch / "ran").string());
  EXPECT_THAT(refusal_of(tube, on_mesh(scratch.write("script.msh", script))),
              HasSubstr("not a Gmsh mesh"));
  scratch.write("tube.msh.opt", script);
  EXPECT_EQ(
      intima(scratch, Words{"check", tube} + sets(on_mesh(gmsh(scratch, "meshes/tube.geo")))).code,
      0);
  EXPECT_FALSE(fs::exists(scratch / "ran"));
}

TEST(OwnMesh, ARoundTankIsRigidAllRound) {
  const Scratch scratch;
  const auto traces = [&](const Words& options, const std::string& commands,
                          const Words& settings) {
    return Results(source_file(faults + "round-tank.toml"),
                   on_mesh(gmsh(scratch, faults + "round-tank.geo", options, commands)) + settings)
        .csv("probes");
  };
  const Columns expected = traces({"-setnumber", "h", "0.53"}, "", {});
  const Words named = {"-setnumber", "named", "1"};
  EXPECT_LT(trace_error(traces(named, "", {}), expected), 0.005);
  EXPECT_LT(trace_error(traces({},
                               "Rotate {{0, 0, 1}, {0, 0, 0}, 0.4} { Surface{2, 3}; }"
                               "Physical Curve(\"rigid\") = CombinedBoundary{ Surface{2, 3}; };",
                               {"geometry.boundary=pml"}),
                        expected),
            0.005);
}

TEST(OwnMesh, ANamedCurveHoldsOnASideOfTheBox) {
  const Scratch scratch;
  const auto run = [&](const std::string& commands, const Words& settings) {
    return on_mesh(gmsh(scratch, faults + "sea.geo", {"-setnumber", "named", "0"}, commands)) +
           settings + Words{"time.end=3.5"};
  };
  const std::string sea = source_file(faults + "sea.toml");
  const Columns expected =
      Results(sea, run("", {"geometry.boundary=['pml','pml','pml','free']"})).csv("probes");
  const Results named(sea, run("Physical Curve(\"free\") = {4};", {}));
  EXPECT_LT(trace_error(named.csv("probes"), expected), 1e-12);
  EXPECT_EQ(named.warnings(), "[]");
  const Results other(
      sea, run("Physical Curve(\"open\") = {1, 2, 3, 5, 6}; Physical Curve(\"rigid\") = {7};"
               "Physical Curve(\"top\") = {4};",
               {"geometry.boundary=free", "geometry.names.pml=open"}));
  EXPECT_LT(trace_error(other.csv("probes"), expected), 1e-12);
  EXPECT_THAT(other.warnings(),
              AllOf(HasSubstr(R"(\"top\" is unused)"), HasSubstr("rigid is unused")));
}

TEST(TraceError, DoesNotForgetANan) {
  const Numbers time = {0, 1, 2, 3};
  const Columns reference = {{"time", time}, {"a.pressure", time}, {"b.pressure", time}};
  Columns probes = reference;
  EXPECT_LT(trace_error(probes, reference), 1e-15);
  probes["a.pressure"][2] = NAN;
  EXPECT_EQ(trace_error(probes, reference), INFINITY);
}

}  // namespace
}  // namespace intima::test
