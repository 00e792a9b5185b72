// Couples a small fluid solver to Intima's wall, and checks the motion against the exact one.
#include <Eigen/Cholesky>
#include <intima/coupling/coupler.h>
#include <intima/structure/wall.h>

#include <iostream>
#include <numbers>

namespace {

using intima::Matrix;
using intima::Vector;

// In centimetres, grams and seconds.
constexpr double length = 6;
constexpr double height = 0.5;
constexpr double density = 1;
constexpr double step = 2e-5;
// A pressure  amplitude * sin(wavenumber * x) * (1 - cos(frequency * t))  pushes the wall outwards.
constexpr double amplitude = 1e3;
constexpr double wavenumber = std::numbers::pi / length;
constexpr double frequency = 500;

/// An inviscid column in a shallow channel with open ends. Under a wall that moves with velocity v,
/// its pressure obeys  height * p_xx = density * v_t.
class Column : public intima::FluidParticipant {
 public:
  Column() : mass_(curve_.mass_matrix()), inside_(Vector::Ones(curve_.size())) {
    inside_[0] = inside_[curve_.size() - 1] = 0;
    laplacian_.compute(height * Matrix(intima::constrained(curve_.stiffness_matrix(), inside_)));
    old_ = older_ = Vector::Zero(curve_.size());
  }

  const intima::Curve& interface() const override { return curve_; }

  void begin_step(double time) override {
    push_ = amplitude * (1 - std::cos(frequency * time)) *
            curve_.areas([](const intima::Point& at) { return std::sin(wavenumber * at.x()); });
  }

  Vector solve(const Vector& wall_velocity) override {
    velocity_ = wall_velocity;
    const Vector acceleration = (3 * velocity_ - 4 * old_ + older_) / (2 * step);
    const Vector pressure = laplacian_.solve(-density * inside_.cwiseProduct(mass_ * acceleration));
    return push_ + mass_ * pressure;
  }

  void accept_step() override {
    older_ = old_;
    old_ = velocity_;
  }

 private:
  intima::Curve curve_ = intima::Curve::line({0, height}, {length, height}, 12, 2);
  Matrix mass_;
  Vector inside_;
  Eigen::LLT<Matrix> laplacian_;
  Vector push_, velocity_, old_, older_;
};

/// The middle of the wall is an oscillator, with the fluid as added mass.
double exact_displacement(const intima::WallSettings& wall, double time) {
  const double mass = wall.mass(0) + density / (height * wavenumber * wavenumber);
  const double stiffness = wall.hoop(0, height) + wall.tension(0) * wavenumber * wavenumber;
  const double free = std::cos(std::sqrt(stiffness / mass) * time);
  return amplitude * ((1 - free) / stiffness - (std::cos(frequency * time) - free) /
                                                   (stiffness - mass * frequency * frequency));
}

double relative_error() {
  const intima::WallSettings material{
      .density = 1.1, .thickness = 0.1, .young_modulus = 7.5e5, .tension = 2.5e4};
  const intima::Settings settings(
      intima::Document::parse("coupling.relaxation = 'long-step'", "column.cpp"),
      intima::coupling_keys());
  Column fluid;
  intima::Wall wall(material, fluid.interface(), step);
  intima::Coupler coupler(settings, fluid, wall, step);

  constexpr int steps = 500;
  for (int n = 1; n <= steps; ++n) coupler.advance(n * step);
  const double middle = wall.displacement()[fluid.interface().size() / 2];
  return std::abs(middle / exact_displacement(material, steps * step) - 1);
}

}  // namespace

int main() {
  try {
    const double error = relative_error();
    std::cout << "The error against the exact motion is " << error << ".\n";
    return error < 1e-3 ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
