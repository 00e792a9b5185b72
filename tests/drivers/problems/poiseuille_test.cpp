// Developed flow through tubes that are given as surfaces.
#include <fmt/format.h>

#include <numbers>
#include <random>

#include "support/program.h"
#include "support/tubes.h"

namespace intima::test {
namespace {

using std::numbers::pi;

/// Of radius 3 mm.
struct Pipe {
  double diameters = 5;
  double reynolds = 1500;
  double slant = 0;  ///< Of the inlet, in degrees.
  int round = 96;
  int along = 20;
  unsigned seed = 0;  ///< Above 0, it scatters the points on the wall, and turns the tube.

  std::string stl() const {
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> noise(-0.3, 0.3);
    const auto scatter = [&] { return seed > 0 ? noise(random) : 0; };
    const Eigen::Matrix3d turn =
        Eigen::Quaterniond(0.1, scatter(), scatter(), scatter()).normalized().toRotationMatrix();
    return Polygons::tube(round, along, 1,
                          [&](double angle, double share) -> Point3 {
                            angle += scatter() * 2 * pi / round;
                            if (share > 0 && share < 1) share += scatter() / along;
                            const double start = 3 * std::cos(angle) * std::tan(slant * pi / 180);
                            return turn * Point3(3 * std::cos(angle), 3 * std::sin(angle),
                                                 std::lerp(start, 6 * diameters, share));
                          })
        .stl_binary();
  }

  /// The errors of the pressure drop and of the mean wall shear.
  Eigen::Array2d errors(const Words& more = {}, double added_diameters = 0) const {
    const Scratch scratch;
    scratch.write("tube.stl", stl());
    const double speed = reynolds * 4e-3 / (1060 * 6e-3);
    const Results run(scratch.write("tube.toml", fmt::format(R"toml(
      geometry = {{file = "tube.stl", unit = "mm"}}
      fluid = {{density = 1060, viscosity = 4e-3}}
      wall.model = "rigid"
      inlet.cap_1 = {{type = "flow", value = {}}}
      outlet.type = "pressure"
      time.steady = true
      output = {{report = false, fields_every = 0}})toml",
                                                             speed * pi * 9e-6)),
                      more);
    EXPECT_EQ(run.exit.errors, "");
    const double shear = 4 * 4e-3 * speed / 3e-3;
    const double drop = run.csv("faces")["cap_1.pressure"].back();
    return Eigen::Array2d(drop / (4 * shear * (diameters + added_diameters)),
                          run.figure("tawss") / shear) -
           1;
  }
};

/// Returns the worst errors.
Eigen::Array2d try_pipes(unsigned first, unsigned last, double longest) {
  Eigen::Array2d worst = Eigen::Array2d::Zero();
  for (unsigned seed = first; seed <= last; ++seed) {
    std::mt19937 random(seed);
    const auto between = [&](double low, double high) {
      return std::uniform_real_distribution(low, high)(random);
    };
    const Pipe pipe{between(5, longest),
                    seed % 2 == 0 ? between(10, 1500) : 1500,
                    between(0, 45),
                    static_cast<int>(between(48, 200)),
                    static_cast<int>(std::exp(between(0, 5))),
                    seed % 3 == 0 ? 0 : seed};
    const Eigen::Array2d errors = pipe.errors().abs();
    EXPECT_LT(errors[0], 0.05) << seed;
    EXPECT_LT(errors[1], 0.03) << seed;
    worst = worst.max(errors);
  }
  return worst;
}

TEST(Poiseuille, HoldsOnTheDefaultMeshOfAnyTube) {
  try_pipes(1, 3, 7);
}

TEST(SlowPoiseuille, HoldsOnManyTubes) {
  const Eigen::Array2d worst = try_pipes(4, 27, 20);
  expect_no_regression("drop", worst[0], 0.011);
  expect_no_regression("shear", worst[1], 0.008);
}

TEST(Poiseuille, DoesNotDependOnTheTrianglesOrTheInletsSlant) {
  const Words coarse = {"mesh.cell_size=1 mm"};
  const Eigen::Array2d square = Pipe().errors(coarse);
  EXPECT_LT((Pipe{.along = 1}.errors(coarse) - square).abs().maxCoeff(), 1e-4);
  const Pipe slanted{.slant = 45, .along = 40};
  EXPECT_LT((slanted.errors(coarse) - square).abs().maxCoeff(), 1e-3);
  // The extension starts where the rim is furthest out, half a diameter beyond the cap's centre.
  EXPECT_LT(
      (slanted.errors(coarse + Words{"inlet.cap_1.extension=1"}, 1.5) - square).abs().maxCoeff(),
      1e-3);
  EXPECT_GT((Pipe{.reynolds = 300, .slant = 30}.errors(coarse +
                                                       Words{"geometry.end_direction=normal"})[0]),
            0.5);
}

TEST(SlowStenosis, OfASurfaceHasTheDropOfTwoDimensions) {
  // The last is too steep to sweep, and its jet needs the iteration's stronger damping.
  for (const auto& [width, within] : {std::pair(5.0, 0.02), {1.2, 0.02}, {0.4, 0.1}}) {
    const Scratch scratch;
    const double narrow = width;
    scratch.write("a.stl", Polygons::tube(96, 900, 90, [&](double angle, double z) {
                             const double r = 3 - 1.5 * std::exp(-std::pow((z - 20) / narrow, 2));
                             return Point3(r * std::cos(angle), r * std::sin(angle), z);
                           }).stl_binary());
    const std::string common = R"toml(
      fluid = {density = 1060, viscosity = 4e-3}
      wall.model = "rigid"
      outlet.type = "pressure"
      time.steady = true
    )toml";
    const Results plane(scratch.write("2.toml", common + fmt::format(R"toml(
      geometry = {{shape = "tube", length = 0.09, radius = "3e-3 - 1.5e-3 * exp(-((x - 0.02) / {})^2)"}}
      inlet = {{type = "flow", value = 4e-6}}
      mesh.cells = [900, 12])toml",
                                                                     width / 1000)));
    const Results volume(scratch.write("3.toml", common + R"toml(
      geometry = {file = "a.stl", unit = "mm"}
      inlet.cap_1 = {type = "flow", value = 4e-6})toml"));
    ASSERT_EQ(volume.exit.code, 0) << volume.exit.errors;
    EXPECT_NEAR(
        measured("drop", volume.figure("mean_pressure_mmHg") / plane.figure("mean_pressure_mmHg")),
        1, within);
  }
}

}  // namespace
}  // namespace intima::test
