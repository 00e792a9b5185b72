#include <cmath>

#include "support/program.h"

namespace intima::test {
namespace {

const std::string thick_tube = case_file("thick-tube");

/// A ring from the radius before it to `outer`, in plane strain.
struct Ring {
  double outer, modulus, ratio;
};

/// Lame's displacement at the inner radius. In each ring u = A r + B / r.
double lame(double radius, const std::vector<Ring>& rings, double pressure) {
  double u = 1;
  double stress = 0;
  for (auto ring = rings.rbegin(); ring != rings.rend(); ++ring) {
    const double shear = ring->modulus / (1 + ring->ratio);
    const double bulk = shear / (1 - 2 * ring->ratio);
    const double b = ring->outer;
    const double a = ring + 1 == rings.rend() ? radius : ring[1].outer;
    const double linear = (stress + shear * u / b) / (bulk + shear);
    const double inverse = b * (u - linear * b);
    u = linear * a + inverse / a;
    stress = bulk * linear - shear * inverse / (a * a);
  }
  return -pressure * u / stress;
}

/// The worst relative error along the wall.
double error_of(const Results& run, double exact) {
  EXPECT_EQ(run.exit.code, 0) << run.exit.errors;
  double worst = 0;
  for (const double value : run.displacement())
    worst = std::max(worst, std::abs(value / exact - 1));
  return worst;
}

const Words inflated = {"time.steady=true", "inlet.value=1000",   "outlet.value=1000",
                        "wall.ends=free",   "fluid.domain=fixed", "output.report=false"};

TEST(ThickWall, IsLamesCylinder) {
  double worst = 0;
  for (const double ratio : {0.3, 0.499, 0.5})
    for (const double thickness : {1e-3, 5e-3})
      worst = std::max(
          worst,
          error_of(
              Results(thick_tube, inflated + Words{"wall.poisson_ratio=" + std::to_string(ratio),
                                                   "wall.thickness=" + std::to_string(thickness)}),
              lame(5e-3, {{5e-3 + thickness, 3e5, std::min(ratio, 0.5 - 1e-9)}}, 1000)));
  expect_no_regression("Lame", worst, 5.4e-6);
  // The hoop stress over the wall's section balances the pressure over the lumen's.
  const auto fields = read_with_vtk(Results(thick_tube, inflated), "solid");
  EXPECT_NEAR(fields["integrals"]["hoop_stress"][0].get<double>() / (1000 * 5e-3 * 0.05), 1, 1e-3);
}

TEST(ThickWall, APlaneOneRestsOnItsSupport) {
  const double constrained_modulus = 3e5 * 0.7 / (1.3 * 0.4);
  EXPECT_LT(
      error_of(Results(thick_tube, inflated + Words{"geometry.shape=channel", "wall.support=1e8"}),
               1000 / 1e8 + 1000 * 1e-3 / constrained_modulus),
      1e-10);
}

/// Its hoop stress is  E (stretch^2 - 1) / (2 (1 - nu^2)),  and the moved wall's pressure balances
/// that.
TEST(ThickWall, AThinOneOfStVenantAndKirchhoffStretchesAsItsLawSays) {
  const Results run(thick_tube,
                    inflated + Words{"fluid.domain=moving", "wall.law=st-venant-kirchhoff",
                                     "wall.poisson_ratio=0.5", "wall.thickness=1e-6",
                                     "wall.young_modulus=1.2e7"});
  const double stretch = std::sqrt(1 + 2 * 0.75 * 1000 * 5e-3 / 12);
  expect_no_regression("stretch", error_of(run, 5e-3 * (stretch - 1)), 4.9e-4);
}

/// Without Poisson's contraction, a thin solid is a string without tension.
TEST(ThickWall, TendsToTheThinOne) {
  const auto wall = [](const std::string& model, double thickness) {
    const auto set = [](const char* key, double value) { return key + std::to_string(value); };
    return Results(case_file("pulse-tube"),
                   {"wall.model=" + model, "wall.poisson_ratio=0", "wall.tension=0",
                    "wall.theta=0.5", "wall.ends=free", "mesh.cells=[96,4]",
                    "inlet.value=2e4 * sin(pi * min(t / 0.012, 1))^4", "time.step=2e-4",
                    "coupling.scheme=monolithic", set("wall.thickness=", thickness),
                    set("wall.young_modulus=", 1e5 / thickness),
                    set("wall.density=", 0.11 / thickness)})
        .displacement();
  };
  const Numbers string = wall("string", 0.01);
  const double thicker = relative_error(wall("solid", 0.01), string);
  const double thinner = relative_error(wall("solid", 0.001), string);
  expect_no_regression("a fiftieth of the radius", thicker, 2.1e-2);
  expect_no_regression("a five-hundredth", thinner, 2.9e-3);
}

class Layers : public ::testing::Test {
 protected:
  Scratch scratch;
  const std::string file = scratch.write("layers.toml", R"(
    geometry = {shape = "tube", file = "layers.msh", unit = "mm"}
    fluid = {domain = "fixed", density = 1000, viscosity = 4e-3}
    inlet = {type = "pressure", value = 1000}
    outlet.value = 1000
    time.steady = true
    [wall]
    model = "solid"
    density = 1100
    ends = "free"
    [wall.media]
    young_modulus = 3e5
    poisson_ratio = 0.499
    [wall.adventitia]
    young_modulus = 2e6
    poisson_ratio = 0.3)");
  const double exact = lame(3e-3, {{3.4e-3, 3e5, 0.499}, {3.7e-3, 2e6, 0.3}}, 1000);
  const Words coarse = {"-setnumber", "size", "0.6", "-setnumber", "length", "6"};

  std::string mesh(const Words& options, const std::string& commands = "",
                   const std::string& name = "layers.msh") const {
    fs::rename(gmsh(scratch, "meshes/layers.geo", coarse + options, commands), scratch / name);
    return scratch / name;
  }
};

TEST_F(Layers, OfAGmshMeshAreLamesRings) {
  // Triangles; and quadrilaterals of second order, along y.
  for (const char* commands : {"",
                               "Recombine Surface{:}; Mesh.ElementOrder = 2; Rotate "
                               "{{0,0,1},{0,0,0},Pi/2} {Surface{:};}"}) {
    mesh({}, commands);
    const Results run(file);
    expect_no_regression("layers", error_of(run, exact), 5e-6);
    EXPECT_EQ(run.warnings(), "[]");
  }
  // The wall alone, round a lumen with other cells.
  const Results apart(
      file, {"geometry.wall_file=" + mesh({"-setnumber", "size", "0.35"},
                                          "Delete Physicals; Physical Surface(\"media\") = {2}; "
                                          "Physical Surface(\"adventitia\") = {3};",
                                          "wall.msh"),
             "geometry.file=" + mesh({})});
  expect_no_regression("apart", error_of(apart, exact), 5e-6);
}

TEST_F(Layers, MistakesAreNamed) {
  const auto errors = [&](const Words& assignments) {
    const Exit exit = intima(scratch, Words{"check", file} + sets(assignments));
    EXPECT_EQ(exit.code, 2) << exit.errors;
    return exit.errors;
  };
  const std::string wide = mesh({"-setnumber", "radius", "3.5"}, "", "wide.msh");
  const std::string loose =
      mesh({},
           "Translate {0, 2, 0} {Duplicata{Surface{3};}} Physical Surface(\"fat\") = {Surface{:}}; "
           "Physical Surface(\"fat\") -= {1, 2, 3};",
           "loose.msh");
  mesh({});
  EXPECT_THAT(errors({"wall.intima.young_modulus=1"}),
              AllOf(HasSubstr("no wall of this name"), HasSubstr("media")));
  EXPECT_THAT(errors({"geometry.wall_file=" + wide}),
              AllOf(HasSubstr("wide.msh"), HasSubstr("no corner where the fluid's wall ends")));
  EXPECT_THAT(errors({"geometry.file=" + loose}), HasSubstr("not joined to the rest"));
  EXPECT_THAT(errors({"wall.law=olufsen"}),
              AllOf(HasSubstr("wall.law"), HasSubstr("st-venant-kirchhoff")));
  EXPECT_THAT(errors({"geometry.shape=channel"}),
              AllOf(HasSubstr("layers.toml:10: wall.ends"), HasSubstr("wall.support")));
}

TEST(ThickWall, IsRefusedWhereItCannotFollowABend) {
  const Exit exit =
      intima(Scratch(), Words{"check", thick_tube} +
                            sets({"geometry.radius=5e-3 - 2e-3 * exp(-((x - 0.025) / 1e-3)^2)"}));
  EXPECT_THAT(exit.errors,
              AllOf(HasSubstr("wall.thickness"), HasSubstr("near x = 0.02"), HasSubstr("Gmsh")));
}

/// The radial peak and the first axial trough at the middle, in millimetres.
std::pair<double, double> extremes(const Results& run) {
  EXPECT_EQ(run.exit.code, 0) << run.exit.errors;
  auto probes = run.csv("probes");
  const Numbers& radial = probes["middle.displacement"];
  const Numbers& axial = probes["middle.axial_displacement"];
  const auto early =
      std::lower_bound(probes["time"].begin(), probes["time"].end(), 7e-3) - probes["time"].begin();
  return {measured("peak", 1e3 * *std::max_element(radial.begin(), radial.end())),
          measured("trough", 1e3 * *std::min_element(axial.begin(), axial.begin() + early))};
}

TEST(ThickTube, HasThePublishedPeakAndTrough) {
  const auto [peak, trough] =
      extremes(Results(thick_tube, {"time.end=7.6e-3", "mesh.cells=[40,9]", "mesh.grading=60",
                                    "mesh.end_refinement=6", "output.fields_every=0"}));
  EXPECT_NEAR(peak / 0.1585, 1, 0.02);
  EXPECT_NEAR(trough / -0.0885, 1, 0.04);
}

TEST(SlowThickTube, MatchesThePublishedOneAndHasConverged) {
  const auto [peak, trough] = extremes(Results(thick_tube));
  EXPECT_NEAR(peak / 0.1585, 1, 0.02);
  EXPECT_NEAR(trough / -0.0885, 1, 0.04);
  for (const Words& finer :
       {Words{"time.step=1.25e-5"},
        Words{"mesh.cells=[168,30]", "mesh.end_refinement=3.2", "wall.cells_across=4"}}) {
    const auto [fine_peak, fine_trough] =
        extremes(Results(thick_tube, finer + Words{"time.end=8e-3", "coupling.scheme=monolithic"}));
    EXPECT_NEAR(peak / fine_peak, 1, 0.002);
    EXPECT_NEAR(trough / fine_trough, 1, 0.002);
  }
  // Tukovic and others, and Lozovskiy and others, have St Venant and Kirchhoff's wall.
  EXPECT_NEAR(
      extremes(Results(thick_tube, {"wall.law=st-venant-kirchhoff", "time.end=8e-3"})).first /
          0.157,
      1, 0.01);
}

TEST(SlowThickTube, TakesUnderFourFluidSolvesAStep) {
  const Results run(thick_tube, {"time.step=1e-4"});
  EXPECT_LE(measured("solves", run.figure("fluid_solves_per_step")), 4);
  expect_no_regression(
      "wall",
      relative_error(
          run.displacement(),
          Results(thick_tube, {"time.step=1e-4", "coupling.scheme=monolithic"}).displacement()),
      3e-6);
}

}  // namespace
}  // namespace intima::test
