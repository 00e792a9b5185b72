#include <numbers>
#include <random>

#include "intima/fluid/section/fluid.h"
#include "intima/fluid/taylor_hood/flow_forms.h"
#include "intima/meshes/vessels/graded_mesh.h"
#include "support/program.h"
#include "support/similarity.h"

namespace intima::test {
namespace {

using std::numbers::pi;
using Convection = FluidSettings::Convection;

FluidSettings moving_fluid(TimeScheme scheme, int degree) {
  FluidSettings settings;
  settings.moving = true;
  settings.scheme = scheme;
  settings.degree = degree;
  settings.convection = Convection::automatic;
  settings.backflow = 0;
  settings.inlet.type = InletSettings::Type::velocity;
  settings.solver.tolerance = 1e-13;
  return settings;
}

TEST(FlowOperator, IsTheAssembledMatrix) {
  const VesselShape taper{3, Profile([](double x) { return 1 + 0.3 * std::sin(x); })};
  for (const bool tube : {false, true}) {
    for (const int degree : {2, 3}) {
      const Space<2> space(graded_mesh({taper.length, taper.radius, tube}, {5, 3, 2}).general(),
                           {degree, degree + 2});
      const Vector flow = scattered_vector(space.size());
      const Vector carrier = flow.reverse();
      const Vector assembled =
          FlowForms{space}.stokes_matrix(7, 0.3, 0.2) * flow +
          for_each_component(space, FlowForms{space}.convection_matrix(carrier)) * flow;
      const Vector applied = FlowOperator(space).apply({7, 0.3, 0.2, true, carrier}, flow);
      EXPECT_LT((applied - assembled).norm(), 1e-13 * assembled.norm());
    }
  }
}

TEST(MovingDomain, AUniformFlowStaysUniform) {
  std::mt19937 random(14);
  std::uniform_real_distribution<double> any(-1, 1);
  double worst = 0;
  for (const bool tube : {false, true}) {
    for (const auto scheme :
         {TimeScheme::backward_euler, TimeScheme::bdf2, TimeScheme::crank_nicolson}) {
      for (const auto convection :
           {Convection::none, Convection::automatic, Convection::always_implicit}) {
        FluidSettings settings = moving_fluid(scheme, 2);
        settings.viscosity = 0.01;
        settings.convection = convection;
        settings.wall_components = 2;
        settings.inlet.velocity = [](double, double) { return 1.0; };
        settings.end_conditions = [](const Point&, double) { return Eigen::Vector3d(1, 0, 0); };
        Fluid fluid(graded_mesh({4, 1.0, tube}, {8, 4, 3}), settings, 0.05);
        fluid.start_from({[](const Point&, double) { return Eigen::Vector3d(1, 0, 0); }});
        const std::vector<Point>& nodes = fluid.interface().points();
        for (int n = 1; n <= 8; ++n) {
          // The mesh jumps about, whatever the wall's velocity is.
          const Point size(0.1 * any(random), 0.3 * any(random));
          const double phase = pi * any(random);
          Matrix moved(2, nodes.size());
          for (int i = 0; i < moved.cols(); ++i)
            moved.col(i) = size * std::sin(nodes[i].x() + phase);
          fluid.move_wall(moved.reshaped());
          fluid.begin_step(0.05 * n);
          fluid.solve(Point(1, 0).replicate(moved.cols(), 1));
          fluid.accept_step();
          Vector error = fluid.solution();
          error.head(fluid.space().nodes.size()).array() -= 1;
          worst = std::max(worst, error.lpNorm<Eigen::Infinity>());
        }
        EXPECT_GT(fluid.domain()->accepted().nodes.norm(), 0.01);
      }
    }
  }
  expect_no_regression("uniform flow", worst, 3e-12);
}

/// The relative errors of the velocity everywhere, of that on the axis, of the pressure's drop and
/// of the wall's shear, once the square of the radius has changed by a third or a fifth of the
/// viscous time has passed.
Eigen::Array4d similarity_errors(const Similar& exact, int cells, int degree, int steps,
                                 TimeScheme scheme = TimeScheme::bdf2) {
  FluidSettings settings = moving_fluid(scheme, degree);
  settings.inlet.velocity = [](double, double) { return 0.0; };
  settings.end_conditions = [&](const Point& point, double t) { return exact.at(point, t, 1); };
  settings.convection = Convection::always_implicit;
  settings.solver.tolerance = 1e-11;
  const double end = std::min(1 / (6 * std::abs(exact.alpha)), 0.2);
  Fluid fluid(graded_mesh({1, 1.0, exact.tube}, {std::max(cells / 2, 2), cells}), settings,
              end / steps);
  const Vector ones = Vector::Ones(fluid.interface().size());
  const auto wall = [&](double t) -> Vector { return (exact.radius(t) - 1) * ones; };
  fluid.start_from(
      {[&](const Point& point, double t) { return exact.at(point, t); }, {}, {}, wall});
  for (int n = 1; n <= steps; ++n) {
    const double t = end * n / steps;
    fluid.move_wall(wall(t));
    fluid.begin_step(t);
    fluid.solve(exact.alpha / exact.radius(t) * ones);
    fluid.accept_step();
  }
  std::vector<Point> points = {{0.5, 0}, {0, 0}, {1, 0}};
  for (int i = 0; i < 400; ++i) points.emplace_back(std::fmod(0.618034 * i, 1), (i + 0.5) / 400);
  const PointValues<2> at = PointValues(fluid.space(), points);
  const double a = exact.radius(end);
  const Vector u = at.components[0] * fluid.solution();
  const Vector p = at.pressure * fluid.solution();
  const Vector wanted = Vector::NullaryExpr(u.size(), [&](Index i) {
    return exact.at({points[i].x(), a * points[i].y()}, end)[0];
  });
  return Eigen::Array4d(
             (u - wanted).norm() / wanted.norm(), u[0] * a * a / (0.5 * exact.on_axis) - 1,
             (p[2] - p[1]) * 2 * std::pow(a, 4) / exact.k - 1,
             -fluid.wall_shear_stress()[ones.size() / 2] * std::pow(a, 3) / (0.5 * exact.at_wall) -
                 1)
      .abs();
}

TEST(UchidaAoki, AllFourteenFlowsAreMatched) {
  Eigen::Array4d worst = Eigen::Array4d::Zero();
  for (std::size_t row = 0; row < 14; ++row) {
    const Similar exact(row);
    ASSERT_NEAR(exact.profile[Similar::points][0], -exact.alpha, 1e-5 * std::abs(exact.alpha));
    worst = worst.max(similarity_errors(exact, 6, 4, 60));
  }
  expect_no_regression("velocity on the axis", worst[1], 1.8e-5);
  expect_no_regression("pressure gradient", worst[2], 4.8e-4);
  expect_no_regression("wall shear", worst[3], 1.1e-4);
}

TEST(UchidaAoki, TheOrdersAreThoseOfTheElementsAndTheScheme) {
  for (const std::size_t row : {1, 12}) {
    const Similar exact(row);
    const auto order = [](const Eigen::Array4d& coarse, const Eigen::Array4d& fine) {
      return std::log2(coarse[0] / fine[0]);
    };
    EXPECT_NEAR(measured("space", order(similarity_errors(exact, 6, 2, 100),
                                        similarity_errors(exact, 12, 2, 100))),
                3, 0.15);
    for (const auto& [scheme, expected] : {std::pair(TimeScheme::backward_euler, 1),
                                           {TimeScheme::bdf2, 2},
                                           {TimeScheme::crank_nicolson, 2}})
      EXPECT_NEAR(measured("time", order(similarity_errors(exact, 3, 7, 10, scheme),
                                         similarity_errors(exact, 3, 7, 20, scheme))),
                  expected, 0.15);
  }
}

TEST(MovingDomain, RefusesToInvertACellOrToCloseAndSaysWhere) {
  FluidSettings settings;
  settings.moving = true;
  settings.wall_components = 2;
  Fluid fluid(graded_mesh({4, 1.0, true}, {8, 4}), settings, 0.1);
  const auto failure = [&](const Point& move) -> std::string {
    Vector displacement = Vector::Zero(34);
    displacement.segment<2>(24) = move;
    try {
      fluid.move_wall(displacement);
    } catch (const SimulationFailure& error) {
      return error.what();
    }
    return "none";
  };
  EXPECT_THAT(failure({0, -0.97}), HasSubstr("lumen is about to close at x = 3:"));
  EXPECT_THAT(failure({0.4, 0}), AllOf(HasSubstr("cell at x = 3.25"), HasSubstr("inside out")));
  EXPECT_TRUE(fluid.domain()->shape().nodes.isZero(0));
  EXPECT_EQ(failure({0.05, -0.5}), "none");
}

}  // namespace
}  // namespace intima::test
