#include <Eigen/LU>

#include <random>

#include "intima/coupling/coupler.h"
#include "intima/coupling/mappings/mapping.h"
#include "intima/coupling/relaxations/secants.h"
#include "intima/structure/wall.h"
#include "support/files.h"

namespace intima::test {
namespace {

constexpr double step = 0.05;

/// A fluid that is nothing but added mass, under a pressure that varies along the wall.
class AddedMass : public FluidParticipant, public RobinFluid {
 public:
  AddedMass(Curve curve, double weight, std::function<double(double)> pressure)
      : curve_(std::move(curve)),
        pressure_(std::move(pressure)),
        old_(Vector::Zero(curve_.size())) {
    const Matrix mass = curve_.mass_matrix();
    inertia_ =
        weight / step * mass * Matrix(mass + 0.05 * curve_.stiffness_matrix()).inverse() * mass;
  }

  const Curve& interface() const override { return curve_; }
  void begin_step(double time) override {
    push_ = curve_.areas([&](const Point& p) { return pressure_(time) * (1 - p.x() * p.x()); });
  }
  Vector solve(const Vector& velocity) override {
    velocity_ = velocity;
    return push_ - inertia_ * (velocity - old_);
  }
  void accept_step() override { old_ = velocity_; }
  void use_robin(const SparseMatrix& mapping, const SparseMatrix& coefficient) override {
    mapping_ = mapping;
    coefficient_ = coefficient;
  }
  RobinSolution solve_robin(const Vector& data) override {
    const Vector v = (coefficient_ + mapping_.transpose() * inertia_ * mapping_).inverse() *
                     (data + mapping_.transpose() * (push_ + inertia_ * old_));
    return {v, solve(mapping_ * v)};
  }

 private:
  Curve curve_;
  std::function<double(double)> pressure_;
  Matrix inertia_, mapping_, coefficient_;
  Vector old_, push_, velocity_;
};

struct Model {
  explicit Model(
      const std::string& keys, double weight = 20, double stiffness = 30,
      const std::function<double(double)>& pressure = [](double t) { return std::sin(3 * t); })
      : settings(Document::parse("[coupling]\n" + keys, "case.toml"), coupling_keys()),
        fluid(Curve::line({0, 1}, {1, 1}, 6, 1), weight, pressure),
        wall({1.0, 1.0, stiffness, 0.5, 1.0, 8.0}, fluid.interface(), step),
        coupler(settings, fluid, wall, step, 1 / stiffness) {}

  Numbers run(int steps) {
    for (int n = 1; n <= steps; ++n) coupler.advance(n * step);
    return to_list(wall.displacement());
  }

  Settings settings;
  AddedMass fluid;
  Wall wall;
  Coupler coupler;
};

class EveryStrategy : public testing::TestWithParam<std::tuple<std::string, std::string>> {
 protected:
  static std::string keys() {
    return "relaxation = '" + std::get<0>(GetParam()) + "'\n" + std::get<1>(GetParam()) + "\n";
  }
};

TEST_P(EveryStrategy, MatchesTheMonolithicStep) {
  const Numbers exact = Model("scheme = 'monolithic'").run(60);
  for (const char* extra : {"", "predictor = 'constant'", "predictor = 'linear'\nnorm = 'max'",
                            "predictor = 'quadratic'\ntest = 'error-estimate'"})
    EXPECT_LT(relative_error(Model(keys() + "tolerance = 1e-9\n" + extra).run(60), exact), 1e-6)
        << extra;
}

TEST_P(EveryStrategy, CopesWithOrdinaryExtremes) {
  EXPECT_EQ(largest(Model(keys(), 20, 30, [](double) { return 0.0; }).run(10)), 0);
  const auto late = [](double t) { return t > 0.5 ? 1.0 : 0.0; };
  for (const double stiffness : {30.0, 1e12}) {
    Model model(keys(), 20, stiffness, late);
    const Numbers steady = model.run(1500);
    const Vector load =
        model.wall.interface().areas([](const Point& p) { return 1 - p.x() * p.x(); });
    if (stiffness < 100) {
      EXPECT_LT(relative_error(steady, to_list(model.wall.static_displacement(load))), 1e-4);
    }
    EXPECT_LT(largest(steady), 3 / stiffness);
  }
  EXPECT_LT(largest(Model(keys(), 20, 30, [](double t) { return t < 0.2 ? 1.0 : 0.0; }).run(4000)),
            1e-9);
}

INSTANTIATE_TEST_SUITE_P(
    Coupler, EveryStrategy,
    testing::Combine(testing::Values("constant", "aitken", "iqn-ils", "iqn-imvj", "newton-krylov"),
                     testing::Values("", "scheme = 'robin-neumann'\nrobin = 'wall-mass'",
                                     "scheme = 'robin-neumann'\nrobin = 200")));

std::string failure_of(Model& model, SimulationFailure::Kind kind) {
  try {
    model.run(200);
  } catch (const SimulationFailure& failure) {
    return failure.kind() == kind ? failure.what() : "a failure of the other kind";
  }
  return "no failure";
}

TEST(Coupler, TheSpectrumTellsWhereConstantRelaxationDiverges) {
  const double limit = largest_stable_omega(Model("").coupler.spectrum(step, 100));
  const std::string keys = "relaxation = 'constant'\nmax_iterations = 5000\nomega = ";
  Model below(keys + std::to_string(0.98 * limit));
  Model above(keys + std::to_string(1.02 * limit));
  EXPECT_EQ(failure_of(below, SimulationFailure::Kind::diverged), "no failure");
  EXPECT_THAT(failure_of(above, SimulationFailure::Kind::diverged), HasSubstr("omega"));
}

TEST(Coupler, TheLimitStopsTheRunUnlessToldOtherwise) {
  const std::string keys = "relaxation = 'constant'\nomega = 0.01\nmax_iterations = 5\n";
  Model stops(keys);
  EXPECT_THAT(failure_of(stops, SimulationFailure::Kind::not_converged),
              HasSubstr("in 5 iterations"));
  EXPECT_EQ(stops.wall.displacement().norm(), 0);
  Model goes_on(keys + "on_limit = 'continue'");
  goes_on.run(3);
  EXPECT_THAT(goes_on.coupler.warnings(),
              testing::ElementsAre(HasSubstr("3 steps did not converge")));
}

TEST(Coupler, TheErrorEstimateIsNotFooledBySlowContraction) {
  const std::string keys =
      "scheme = 'robin-neumann'\nrobin = 0.5\nrelaxation = 'none'\nmax_iterations = "
      "9999\ntolerance = 1e-4\n";
  Model by_residual(keys);
  Model by_error(keys + "test = 'error-estimate'");
  const Numbers exact = Model("scheme = 'monolithic'").run(1);
  const double loose = relative_error(by_residual.run(1), exact);
  const double tight = relative_error(by_error.run(1), exact);
  EXPECT_LT(tight, 1e-4);
  EXPECT_LT(tight, loose / 3);
}

TEST(Coupler, ExplicitDirichletNeumannNeedsAHeavyWall) {
  Model light("scheme = 'explicit-dirichlet-neumann'", 20);
  EXPECT_THAT(failure_of(light, SimulationFailure::Kind::diverged), HasSubstr("added mass"));
  EXPECT_LT(relative_error(Model("scheme = 'explicit-dirichlet-neumann'", 0.2).run(50),
                           Model("", 0.2).run(50)),
            0.02);
}

/// Two components a node, on cells of its own.
template <typename Base>
struct InThePlane : Base {
  using Base::Base;
  InterfaceLayout interface_layout() const override {
    return InterfaceLayout(this->interface(), 2);
  }
};

TEST(Interface, MapsEachComponentBetweenMeshesAndRefusesPartnersThatDiffer) {
  struct PlaneWall : InThePlane<Wall> {
    using InThePlane::InThePlane;
    Vector mobility() const override { return WallParticipant::mobility(); }  // NOLINT
  };
  const Settings settings(Document::parse("", "case.toml"), coupling_keys());
  const auto pressure = [](double) { return 0.0; };
  InThePlane<AddedMass> fluid(Curve::line({0, 1}, {1, 1}, 5, 2), 1, pressure);
  PlaneWall wall({}, Curve::line({0, 1}, {1, 1}, 3, 3), step);
  const auto motion = [](const Curve& curve) {
    Numbers values;
    for (const Point& point : curve.points())
      values.insert(values.end(), {point.x() * point.x(), 1 - 3 * point.x()});
    return values;
  };
  const Vector mapped =
      Interface(settings, fluid, wall, step).mapping() * to_vector(motion(wall.interface()));
  EXPECT_LT(relative_error(to_list(mapped), motion(fluid.interface())), 1e-12);
  AddedMass normal_only(fluid.interface(), 1, pressure);
  EXPECT_THROW(Interface(settings, normal_only, wall, step), std::invalid_argument);
  EXPECT_THROW(InterfaceLayout::spread({0, 2, 2}, 3), std::invalid_argument);
}

TEST(Secants, ReproduceALinearMapInAnyUnitsFromAnyNumberOfPairs) {
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  const auto draw = [&](Index n) -> Vector {
    return Vector::NullaryExpr(n, [&] { return normal(random); });
  };
  const Matrix map = draw(64).reshaped(8, 8);
  Secants secants(1e-6);
  for (int pair = 0; pair < 100; ++pair) {
    const Vector input = std::pow(10, 20 * normal(random)) * draw(8);
    secants.add(input, map * input, pair);
    secants.add(3 * input, map * (3 * input), pair);
    secants.add(Vector::Zero(8), Vector::Zero(8), pair);
    ASSERT_EQ(secants.size(), std::min(pair + 1, 8));
    ASSERT_LT((secants.response(input) - map * input).norm(), 1e-8 * input.norm());
  }
  EXPECT_LT((secants.matrix() - map).norm(), 1e-8);
}

TEST(Mapping, ReproducesQuadraticsAndProjectionKeepsTheIntegral) {
  std::mt19937 random(5);
  const auto nodal = [](const Curve& curve) -> Vector {
    return (to_vector(curve.parameters()).array() - 0.3).square();
  };
  for (int trial = 0; trial < 20; ++trial) {
    const auto curve = [&] {
      return Curve::line({0, 1}, {2, 1.5}, static_cast<int>(2 + random() % 40),
                         static_cast<int>(2 + random() % 3), trial % 2 == 0);
    };
    const Curve from = curve();
    const Curve to = curve();
    for (const auto map : {l2_projection, moving_least_squares})
      EXPECT_LT((map(from, to) * nodal(from) - nodal(to)).norm(), 1e-10);
    const Vector rough = scattered_vector(from.size());
    EXPECT_NEAR(to.areas().dot(l2_projection(from, to) * rough), from.areas().dot(rough), 1e-11);
  }
}

}  // namespace
}  // namespace intima::test
