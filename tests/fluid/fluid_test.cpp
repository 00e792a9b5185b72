#include "intima/fluid/section/fluid.h"

#include <numbers>
#include <random>

#include "intima/meshes/vessels/graded_mesh.h"
#include "support/program.h"

namespace intima::test {
namespace {

using std::numbers::pi;
using Convection = FluidSettings::Convection;

/// A flow in the unit square, from the stream function (2 + cos(pi x)) g(y) (2 + sin(3 t)). It has
/// no tangential velocity on any side, and no normal stress at the outlet.
struct Manufactured {
  bool tube;
  bool convection;
  static constexpr double viscosity = 0.1;

  Point velocity(const Point& p, double t) const {
    const double angle = pi * p.y() / 2;
    const double sinc = angle == 0 ? 1 : std::sin(angle) / angle;
    const double g = std::sin(angle) * (tube ? sinc / 2 : 1);
    const double slope = pi / 2 * std::cos(angle) * (tube ? sinc : 1);
    return (2 + std::sin(3 * t)) / 10 *
           Point((2 + std::cos(pi * p.x())) * slope, pi * std::sin(pi * p.x()) * g);
  }

  static double pressure(const Point& p, double t) {
    return std::sin(1 - p.x()) * std::cos(2 * p.y()) * std::cos(2 * t);
  }

  /// What the momentum equation leaves over, by differences of fourth order.
  Point force(const Point& p, double t) const {
    constexpr double h = 1e-3;
    const Point u = velocity(p, t);
    Point force = (8 * (velocity(p, t + h) - velocity(p, t - h)) - velocity(p, t + 2 * h) +
                   velocity(p, t - 2 * h)) /
                  (12 * h);
    for (int d = 0; d < 2; ++d) {
      const Point e = h * Point::Unit(d);
      const std::array<Point, 4> v = {velocity(p - 2 * e, t), velocity(p - e, t),
                                      velocity(p + e, t), velocity(p + 2 * e, t)};
      const Point slope = (8 * (v[2] - v[1]) - v[3] + v[0]) / (12 * h);
      force -= viscosity * (16 * (v[1] + v[2]) - v[0] - v[3] - 30 * u) / (12 * h * h);
      force[d] += (pressure(p + e / 100, t) - pressure(p - e / 100, t)) / (h / 50);
      if (convection) force += u[d] * slope;
      if (tube && d == 1) force -= viscosity * (slope - Point(0, u.y() / p.y())) / p.y();
    }
    return force;
  }
};

struct Discretisation {
  int cells = 4;
  int degree = 2;
  int steps = 4;
  double end = 0.004;
  TimeScheme scheme = TimeScheme::bdf2;
  Convection convection = Convection::automatic;
  double swing = 0;  ///< Every third step ends later by this share of a step.
};

/// The root mean square errors of velocity and pressure, at random points.
std::pair<double, double> errors(const Manufactured& exact, const Discretisation& choice) {
  FluidSettings settings;
  settings.viscosity = Manufactured::viscosity;
  settings.degree = choice.degree;
  settings.scheme = choice.scheme;
  settings.convection = exact.convection ? choice.convection : Convection::none;
  settings.inlet.type = InletSettings::Type::velocity;
  settings.inlet.velocity = [&](double y, double t) { return exact.velocity({0, y}, t).x(); };
  settings.body_force = [&](const Point& p, double t) { return exact.force(p, t); };
  const double step = choice.end / choice.steps;
  Fluid fluid(graded_mesh({1, 1.0, exact.tube}, {choice.cells, choice.cells}), settings, step);
  fluid.start_from({[&](const Point& p, double t) {
    const Point u = exact.velocity(p, t);
    return Eigen::Vector3d(u.x(), u.y(), Manufactured::pressure(p, t));
  }});
  Vector wall(fluid.interface().size());
  const auto time = [&](int n) { return (n + (n % 3 == 1 ? choice.swing : 0)) * step; };
  for (int n = 1; n <= choice.steps; ++n) {
    for (int i = 0; i < wall.size(); ++i)
      wall[i] = exact.velocity(fluid.interface().points()[i], time(n)).y();
    if (choice.swing != 0)
      fluid.use_steps(
          {time(n) - time(n - 1), time(n - 1) - time(n - 2), time(n - 2) - time(n - 3)});
    fluid.begin_step(time(n));
    fluid.solve(wall);
    fluid.accept_step();
  }
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit;
  std::vector<Point> points(2000);
  for (Point& point : points) point = {unit(random), unit(random)};
  const PointValues<2> at = PointValues(fluid.space(), points);
  Matrix error(points.size(), 3);
  error << at.components[0] * fluid.solution(), at.components[1] * fluid.solution(),
      at.pressure * fluid.solution();
  for (int i = 0; i < error.rows(); ++i) {
    error.row(i).head<2>() -= exact.velocity(points[i], choice.end);
    error(i, 2) -= Manufactured::pressure(points[i], choice.end);
  }
  return {error.leftCols(2).norm() / std::sqrt(2000), error.col(2).norm() / std::sqrt(2000)};
}

class FluidOrder : public ::testing::TestWithParam<std::tuple<bool, bool>> {
 protected:
  const Manufactured exact{std::get<0>(GetParam()), std::get<1>(GetParam())};
};
INSTANTIATE_TEST_SUITE_P(TubeAndConvection, FluidOrder,
                         ::testing::Combine(::testing::Bool(), ::testing::Bool()));

TEST_P(FluidOrder, InSpaceIsThatOfTheElements) {
  for (const int degree : {2, 3}) {
    const auto coarse = errors(exact, {24 / degree, degree, 50, 0.02});
    const auto fine = errors(exact, {48 / degree, degree, 50, 0.02});
    EXPECT_NEAR(measured("velocity", std::log2(coarse.first / fine.first)), degree + 1, 0.1);
    EXPECT_NEAR(measured("pressure", std::log2(coarse.second / fine.second)), degree, 0.05);
  }
}

TEST_P(FluidOrder, InTimeIsThatOfTheScheme) {
  for (const auto& [scheme, order] : {std::pair(TimeScheme::backward_euler, 1),
                                      {TimeScheme::bdf2, 2},
                                      {TimeScheme::crank_nicolson, 2}}) {
    for (const auto convection : {Convection::always_explicit, Convection::always_implicit}) {
      if (!exact.convection && convection == Convection::always_implicit) continue;
      const int steps = convection == Convection::always_explicit && exact.convection ? 200 : 40;
      const auto coarse = errors(exact, {2, 8, steps, 0.5, scheme, convection});
      const auto fine = errors(exact, {2, 8, 2 * steps, 0.5, scheme, convection});
      EXPECT_NEAR(measured("velocity", std::log2(coarse.first / fine.first)), order, 0.05);
      EXPECT_GT(measured("pressure", std::log2(coarse.second / fine.second)), order - 0.05);
    }
  }
}

TEST(SlowFluid, KeepsItsOrderUnderStepsOfUnequalLength) {
  for (const auto scheme : {TimeScheme::bdf2, TimeScheme::crank_nicolson}) {
    const auto coarse =
        errors({true, true}, {2, 8, 90, 0.25, scheme, Convection::always_explicit, 0.3});
    const auto fine =
        errors({true, true}, {2, 8, 180, 0.25, scheme, Convection::always_explicit, 0.3});
    EXPECT_NEAR(measured("velocity", std::log2(coarse.first / fine.first)), 2, 0.1);
    EXPECT_GT(measured("pressure", std::log2(coarse.second / fine.second)), 1.8);
  }
}

/// The relative error of the steady flow under a wall that stands at 1 + eta.
double flow_error(bool tube, Transpiration order, double eta) {
  FluidSettings settings;
  settings.inlet.signal = Signal::constant(1);
  Fluid fluid(graded_mesh({4, 1.0, tube}, {8, 6, 4}), settings, 1e6);
  const Vector ones = Vector::Ones(fluid.interface().size());
  for (int n = 1; n <= 4; ++n) {
    fluid.use_transpiration(order, eta * ones);
    fluid.begin_step(n * 1e6);
    fluid.solve(0 * ones);
    fluid.accept_step();
  }
  const double poiseuille = tube ? pi * std::pow(1 + eta, 4) / 32 : std::pow(1 + eta, 3) / 12;
  return std::abs(fluid.outflow() / poiseuille - 1);
}

TEST(Transpiration, TheFlowErrorFallsAsEtaOrAsItsSquare) {
  for (const bool tube : {false, true}) {
    for (const double eta : {0.02, -0.002}) {
      const auto observed = [&](Transpiration order) {
        return std::log2(flow_error(tube, order, eta) / flow_error(tube, order, eta / 2));
      };
      EXPECT_NEAR(measured("zeroth", observed(Transpiration::zeroth_order)), 1, 0.05);
      EXPECT_NEAR(measured("normal", observed(Transpiration::first_order_normal)), 1, 0.05);
      EXPECT_GT(measured("first", observed(Transpiration::first_order)), 1.94);
    }
  }
}

TEST(Transpiration, ALargeInwardDisplacementStillHelps) {
  EXPECT_LT(flow_error(false, Transpiration::first_order, -0.1),
            flow_error(false, Transpiration::zeroth_order, -0.1));
}

TEST(Fluid, RepeatedSolvesStartFromTheSameStateAndFactorOnce) {
  FluidSettings settings;
  settings.inlet.signal = Signal::constant(1);
  Fluid fluid(graded_mesh({4, 1.0, true}, {8, 4}), settings, 0.1);
  const Vector velocity = scattered_vector(fluid.interface().size());
  for (int n = 1; n <= 3; ++n) {
    fluid.begin_step(0.1 * n);
    const Vector first = fluid.solve(velocity);
    EXPECT_NE(fluid.solve(2 * velocity), first);
    EXPECT_EQ(fluid.solve(velocity), first);
    fluid.accept_step();
  }
  EXPECT_EQ(fluid.counts().factorisations, 1);
  EXPECT_EQ(fluid.counts().linear, 9);
}

}  // namespace
}  // namespace intima::test
