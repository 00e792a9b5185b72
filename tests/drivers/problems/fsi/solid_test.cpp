#include <fmt/format.h>

#include <numbers>

#include "support/fsi_case.h"

namespace intima::test {
namespace {

/// An incompressible law as its keys, and as its energy at the axial, radial and hoop stretches.
struct Law {
  Words keys;
  std::function<double(const Point3&)> energy;
};

std::vector<Law> closed_forms() {
  const auto matrix = [](const Point3& s) { return (s.squaredNorm() - 3) / 2; };
  return {{{"law=neo-hookean", "young_modulus=3"}, matrix},
          {{"law=yeoh", "c1=0.5", "c2=-0.05", "c3=0.3"},
           [=](const Point3& s) {
             return matrix(s) - 0.2 * std::pow(matrix(s), 2) + 2.4 * std::pow(matrix(s), 3);
           }},
          {{"law=holzapfel", "young_modulus=3", "k1=4", "k2=6", "fibre_angle=30", "dispersion=0.1"},
           [=](const Point3& s) {
             const double strain =
                 0.1 * s.squaredNorm() + 0.7 * (s[0] * s[0] + 3 * s[2] * s[2]) / 4 - 1;
             return matrix(s) + 4.0 / 6 * std::expm1(6 * std::pow(std::max(strain, 0.0), 2));
           }},
          {{"law=st-venant-kirchhoff", "young_modulus=3"}, {}}};
}

Words in_table(const std::string& table, Words keys) {
  for (std::string& key : keys) key.insert(0, table + ".");
  return keys;
}

double slope_of(const std::function<double(double)>& function, double at) {
  return (function(at + 1e-5) - function(at - 1e-5)) / 2e-5;
}

TEST(AnySolid, EachLawMatchesItsClosedFormInTension) {
  const FsiFiles files(box_geo({1, 1, 1}, 1), R"(
    solid.box = {}
    boundary = {x0.type = "roller", y0.type = "roller", z0.type = "roller", z1.type = "traction"}
    time.steady = true
    probe = [{name = "corner", position = [1, 1, 1]}])");
  for (const Law& law : closed_forms()) {
    SCOPED_TRACE(law.keys[0]);
    // Along the hoop direction, with the axial stretch that costs least.
    double axial = 1;
    const auto energy = [&](double hoop) {
      const auto own = [&](double s) { return law.energy({s, 1 / (s * hoop), hoop}); };
      for (int round = 0; round < 3000; ++round) axial -= 0.01 * slope_of(own, axial);
      return own(axial);
    };
    const double force = law.energy ? slope_of(energy, 1.3) : 3 * 1.3 * (1.69 - 1) / 2;
    Words keys = law.keys;
    if (keys[0] == "law=holzapfel") keys.emplace_back("hoop=[0,0,1]");
    auto found = files.probes(in_table("solid.box", keys) +
                              Words{fmt::format("boundary.z1.value=[0,0,{}]", force)});
    EXPECT_NEAR(found["corner.displacement_z"], 0.3, 1e-5);
    EXPECT_NEAR(1 + found["corner.displacement_x"], law.energy ? axial : std::sqrt(1 - 0.69 / 2),
                1e-5);
  }
}

/// That widens a tube of the radii 1 and 1.5 by a fifth, in plane strain.
double inflating_pressure(const Law& law) {
  double sum = 0;
  for (int k = 0; k < 1000; ++k) {
    const double rest = 1 + (k + 0.5) / 2000;
    const double hoop = std::sqrt(rest * rest + 0.44) / rest;
    sum += slope_of(
               [&](double s) {
                 return law.energy({1, 1 / s, s});
               },
               hoop) /
           (hoop * rest) / 2000;
  }
  return sum;
}

TEST(AnySolid, EachLawMatchesItsClosedFormInAnInflatedTube) {
  const FsiFiles section(
      box_geo({0.2, 0.5}, 0.1) + "Translate {0, 1, 0} { Surface{1}; } Mesh.MeshSizeMax = 0.1;", R"(
    geometry.axisymmetric = true
    solid.box = {}
    boundary = {x0.type = "roller", x1.type = "roller", y0.type = "pressure"}
    time.steady = true
    probe = [{name = "inside", position = [0.1, 1]}])");
  const FsiFiles quarter(R"(
    Point(1) = {0, 1, 0}; Point(2) = {0, 1.5, 0}; Line(1) = {1, 2};
    Extrude {0.2, 0, 0} { Curve{1}; }
    sides[] = Extrude {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Surface{5}; };
    Physical Volume("box") = {sides[1]}; Physical Surface("y0") = {sides[5]};
    Physical Surface("planes") = {5, sides[0], sides[2], sides[4]};
    Mesh.MeshSizeMax = 0.17;)",
                         R"(
    solid.box.poisson_ratio = 0.5
    boundary = {planes.type = "roller", y0.type = "pressure"}
    time.steady = true
    probe = [{name = "inside", position = [0.1, 1, 0]}])",
                         {"-order", "2"});
  const std::string vessel = section.scratch.write("vessel.toml", R"(
    geometry = {shape = "tube", length = 1, radius = 1}
    fluid = {density = 1, viscosity = 1}
    wall = {model = "solid", thickness = 0.5, density = 1, ends = "free", cells_across = 4}
    inlet = {type = "flow", value = 1e-6}
    time.steady = true)");
  for (const Law& law : closed_forms()) {
    if (!law.energy) continue;
    SCOPED_TRACE(law.keys[0]);
    const double pressure = inflating_pressure(law);
    for (const FsiFiles* files : {&section, &quarter}) {
      auto found = files->probes(in_table("solid.box", law.keys) +
                                 Words{fmt::format("boundary.y0.value={}", pressure)});
      EXPECT_LT(measured("solid", std::abs(found["inside.displacement_y"] / 0.2 - 1)), 3e-3);
    }
    const Results run(vessel,
                      in_table("wall", law.keys) + Words{fmt::format("outlet.value={}", pressure)});
    ASSERT_EQ(run.exit.code, 0) << run.exit.errors;
    EXPECT_LT(measured("vessel", std::abs(largest(run.displacement()) / 0.2 - 1)), 3e-3);
  }
}

/// Each layer of a bar has the stress of its own stiffness, so the pressure jumps between them.
TEST(AnySolid, IncompressibleRegionsKeepTheirOwnPressures) {
  const FsiFiles files(R"(
    SetFactory("OpenCASCADE");
    Rectangle(1) = {0, 0, 0, 1, 0.5}; Rectangle(2) = {0, 0.5, 0, 1, 0.5}; Coherence;
    e = 1e-3;
    Physical Surface("soft") = {1}; Physical Surface("hard") = {2};
    Physical Curve("planes") = {Curve In BoundingBox{-e, -e, -e, e, 2, e}, Curve In BoundingBox{-e, -e, -e, 2, e, e}};
    Physical Curve("end") = Curve In BoundingBox{1 - e, -e, -e, 2, 2, e};
    Mesh.MeshSizeMax = 0.3;)",
                       R"(
    solid = {law = "neo-hookean", soft.young_modulus = 1, hard.young_modulus = 50}
    boundary = {planes.type = "roller", end = {type = "displacement", value = [1.5, "free"]}}
    time.steady = true
    probe = [{name = "between", position = [0.37, 0.5]}])");
  for (const int ranks : {1, 2}) {
    auto found = files.probes({}, ranks);
    EXPECT_NEAR(found["between.displacement_x"], 1.5 * 0.37, 1e-6);
    EXPECT_NEAR(found["between.displacement_y"], 0.5 / 2.5 - 0.5, 1e-6);
  }
}

TEST(AnySolid, FallsFreelyAndKeepsSecondOrderUnderASuddenLoad) {
  const FsiFiles files(box_geo({1, 0.5}, 1), R"(
    solid.box = {young_modulus = 1, poisson_ratio = 0, density = 1, gravity = [0.01, 0]}
    time.end = 1
    probe = [{name = "end", position = [1, 0]}])");
  const auto moved = [&](double step, const char* key) {
    return files.probes(
        {key, fmt::format("time.step={}", step), "solver.tolerance=1e-10"})["end.displacement_x"];
  };
  EXPECT_NEAR(moved(0.01, "solid.floating=true"), 0.005, 1e-7);
  const char* held = "boundary.x0.type=clamped";
  const double fine = moved(0.0025, held);
  EXPECT_NEAR(measured("order", std::log2((moved(0.01, held) - moved(0.005, held)) /
                                          (moved(0.005, held) - fine))),
              2, 0.2);
}

TEST(AnySolid, LandsBeamBendsUnderALawOfOneFile) {
  const FsiFiles files("examples/fsi/beam.geo", "examples/fsi/beam.toml");
  const Exit exit =
      Process(files.scratch, {built_file("tests/chamber"), "run", files.path(), "-o", "out"})
          .wait();
  ASSERT_EQ(exit.code, 0) << exit.errors;
  const double height =
      1 + 1e3 * read_csv(files.scratch / "out/probes.csv")["tip.displacement_z"].back();
  EXPECT_NEAR(measured("Land", height) / 4.168, 1, 5e-3);
}

TEST(SlowAnySolid, TheIncompressibleBlockDoesNotLock) {
  for (const char* hexahedra : {"1", "0"}) {
    const FsiFiles files("examples/fsi/block.geo", "examples/fsi/block.toml",
                         {"-setnumber", "n", "6", "-setnumber", "hexahedra", hexahedra});
    EXPECT_NEAR(measured("block", -1e3 * files.probes()["top.displacement_z"]) / 0.695, 1, 5e-3);
  }
}

}  // namespace

}  // namespace intima::test
