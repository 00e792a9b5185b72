#include <numbers>

#include "intima/structure/vibrating_string.h"
#include "intima/structure/wall.h"
#include "support/files.h"

namespace intima::test {
namespace {

using std::numbers::pi;

/// The error at t = 1 for u = sin(2 x + 0.3) cos(3 t + 0.2), in displacement and velocity together.
double string_error(NewmarkParameters newmark, int cells, int degree, int steps, bool left,
                    bool right) {
  const auto u = [](double x, double t) { return std::sin(2 * x + 0.3) * std::cos(3 * t + 0.2); };
  const auto u_x = [](double x, double t) {
    return 2 * std::cos(2 * x + 0.3) * std::cos(3 * t + 0.2);
  };
  const auto u_t = [](double x, double t) {
    return -3 * std::sin(2 * x + 0.3) * std::sin(3 * t + 0.2);
  };
  StringSettings settings{
      0.5, 1.5, cells, degree, 0.8, 2, [=](double x, double t) { return (-9 + 3.2 + 2) * u(x, t); },
      u,   u_t};
  settings.ends = {{{left, left ? StringSettings::Function(u) : u_x},
                    {right, right ? StringSettings::Function(u) : u_x}}};
  settings.newmark = newmark;
  VibratingString string(settings, 1.0 / steps);
  for (int n = 1; n <= steps; ++n) string.advance(1.0 * n / steps);
  double error = 0;
  for (const auto& sample : string.curve().quadrature()) {
    const auto value = [&](const Vector& nodal) {
      return sample.values.dot(nodal.segment(sample.first_node, degree + 1));
    };
    error += sample.measure *
             std::pow(value(string.stepper().motion().displacement) - u(sample.point.x(), 1), 2);
    error +=
        sample.measure *
        std::pow((value(string.stepper().motion().velocity) - u_t(sample.point.x(), 1)) / 30, 2);
  }
  return std::sqrt(error);
}

TEST(Newmark, IsOfSecondOrderOnlyAtThetaOneHalf) {
  const auto order = [](NewmarkParameters p) {
    return std::log2(string_error(p, 8, 6, 200, true, false) /
                     string_error(p, 8, 6, 400, true, false));
  };
  EXPECT_NEAR(order({0.5, 0.25}), 2, 0.05);
  EXPECT_NEAR(order({0.5, 0.4}), 2, 0.05);
  EXPECT_NEAR(order({0.7, 0.36}), 1, 0.05);
  EXPECT_NEAR(order({1.0, 0.5}), 1, 0.05);
}

TEST(VibratingString, ConvergesWithEitherConditionAtEitherEnd) {
  for (int ends = 0; ends < 4; ++ends) {
    const auto error = [&](NewmarkParameters p, int cells, int degree, int steps) {
      return string_error(p, cells, degree, steps, ends % 2 == 0, ends / 2 == 0);
    };
    const auto leap_frog = NewmarkParameters::leap_frog();
    EXPECT_NEAR(std::log2(error(leap_frog, 20, 1, 40) / error(leap_frog, 40, 1, 80)), 2, 0.15);
    EXPECT_NEAR(std::log2(error({}, 20, 1, 40) / error({}, 40, 1, 80)), 2, 0.15);
    EXPECT_NEAR(std::log2(error({}, 5, 2, 2000) / error({}, 10, 2, 2000)), 3, 0.2);
  }
}

WallSettings unit_wall(WallEnd end) {
  WallSettings settings{1.0, 1.0, 0.75 * 2, 0.5, 0.8};
  settings.ends = {end, end};
  return settings;
}

/// The energy after the given steps over that of a bump at the start.
double energy_ratio(const WallSettings& settings, double step, int steps) {
  Wall wall(settings, Curve::line({0, 1}, {1, 1}, 50, 1), step);
  Motion motion = Motion::rest(51);
  for (int i = 0; i <= 50; ++i)
    motion.velocity[i] = std::exp(-std::pow((i - 25) / 5.0, 2)) * (i - 25);
  wall.start_from(motion);
  const double start = wall.stepper().energy();
  for (int n = 1; n <= steps; ++n) {
    wall.begin_step(n * step);
    wall.accept_step(wall.solve(Vector::Zero(51)));
  }
  return wall.stepper().energy() / start;
}

TEST(LeapFrog, StatesTheTextbookLimitWhichIsSharp) {
  WallSettings settings = unit_wall(WallEnd::free);
  settings.newmark = NewmarkParameters::leap_frog();
  const double limit = 2 / std::sqrt(4 * 0.8 * 50 * 50 + 2);
  const Wall wall(settings, Curve::line({0, 1}, {1, 1}, 50, 1), 1.01 * limit);
  EXPECT_NEAR(wall.stepper().step_limit() / limit, 1, 1e-10);
  EXPECT_THAT(refusal([&] { wall.stepper().check_step(); }), HasSubstr("0.02235"));
  EXPECT_LT(energy_ratio(settings, 0.999 * limit, 1000), 2);
  EXPECT_GT(energy_ratio(settings, 1.01 * limit, 1000), 1e6);
}

TEST(Wall, KeepsItsEnergyUnlessAnEndAbsorbsIt) {
  EXPECT_NEAR(energy_ratio(unit_wall(WallEnd::clamped), 0.005, 400), 1, 1e-11);
  EXPECT_NEAR(energy_ratio(unit_wall(WallEnd::free), 0.005, 400), 1, 1e-11);
  EXPECT_LT(energy_ratio(unit_wall(WallEnd::absorbing), 0.005, 200), 0.005);
}

TEST(Wall, FollowsLaplacesLawWhereItsPropertiesVary) {
  WallSettings settings = unit_wall(WallEnd::free);
  settings.tension = 0.0;
  settings.thickness = Profile([](double x) { return 1 + 0.5 * std::sin(pi * x); });
  const Wall wall(settings, Curve::line({0, 1}, {1, 0.5}, 40, 2, true), 1);
  const Vector eta = wall.static_displacement(3 * wall.interface().areas());
  EXPECT_NEAR(eta[40], 3 * 0.75 * 0.75 / (2 * 1.5), 1e-6);
}

}  // namespace
}  // namespace intima::test
