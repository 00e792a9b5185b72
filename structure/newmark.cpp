#include "intima/structure/newmark.h"

#include <fmt/format.h>

#include <cmath>
#include <limits>

namespace intima {
namespace {

/// By bisection: lambda * mass - stiffness is positive definite above the largest eigenvalue. Held
/// nodes count as free, which gives the textbook 4 a / h^2 + c for lumped linear elements.
double largest_eigenvalue(const Oscillator& system) {
  const auto is_above = [&](double lambda) {
    return is_positive_definite(lambda * system.mass - system.stiffness);
  };
  double low = system.stiffness.diagonal().cwiseQuotient(system.mass.diagonal()).maxCoeff();
  if (low <= 0) return 0;
  double high = 2 * low;
  while (!is_above(high)) high *= 2;
  for (int halving = 0; halving < 45; ++halving)
    (is_above((low + high) / 2) ? high : low) = (low + high) / 2;
  return low;
}

}  // namespace

Keys newmark_keys(const std::string& section, const std::string& theta_help) {
  return {Key(section + ".scheme",
              "The time scheme. `leap-frog` is explicit, with a lumped mass, and refuses a step "
              "over its limit.")
              .choice({"newmark", "leap-frog"})
              .by_default("newmark"),
          Key(section + ".theta",
              "Newmark's weight of the new acceleration in the velocity: second order at 1/2, "
              "dissipative above. " +
                  theta_help)
              .number()
              .at_least(0.5)
              .at_most(1.5)
              .or_auto(),
          Key(section + ".zeta",
              "Newmark's weight of the new acceleration in the displacement. Any step is stable "
              "from theta / 2. `auto` is (theta + 1/2)^2 / 4.")
              .number()
              .at_least(0)
              .at_most(1)
              .or_auto()};
}

NewmarkParameters read_newmark(const Settings& settings, const std::string& section, double theta) {
  if (settings.text(section + ".scheme") == "leap-frog") return NewmarkParameters::leap_frog();
  theta = settings.number_or(section + ".theta", theta);
  return {theta, settings.number_or(section + ".zeta", std::pow(theta + 0.5, 2) / 4)};
}

SparseMatrix lumped(const SparseMatrix& matrix) {
  return diagonal_matrix(matrix * Vector::Ones(matrix.cols()));
}

Newmark::Newmark(Oscillator system, const NewmarkParameters& parameters, double step)
    : system_(std::move(system)),
      parameters_(parameters),
      motion_(Motion::rest(system_.mass.rows())) {
  change_step(step);
}

void Newmark::change_step(double step) {
  step_ = step;
  factors_ = {constrained(step_operator(system_.damping, system_.stiffness), system_.mobility),
              system_.components};
  if (system_.law && velocity_weight() > 0)
    balance_.emplace(system_.law,
                     (system_.mass / inertia_time() + system_.damping) / velocity_weight(),
                     system_.mobility, system_.components);
}

SparseMatrix Newmark::step_operator(const SparseMatrix& damping,
                                    const SparseMatrix& stiffness) const {
  return step_operator(system_.mass, damping, stiffness);
}

SparseMatrix Newmark::step_operator(const SparseMatrix& mass, const SparseMatrix& damping,
                                    const SparseMatrix& stiffness) const {
  return mass / inertia_time() + damping + velocity_weight() * stiffness;
}

double Newmark::step_limit() const {
  const double shortfall = parameters_.theta / 2 - parameters_.zeta;
  if (shortfall <= 1e-12) return std::numeric_limits<double>::infinity();
  return 1 / std::sqrt(shortfall * largest_eigenvalue(system_));
}

void Newmark::check_step() const {
  const double limit = step_limit();
  if (step_ > limit * (1 + 1e-9))
    throw InputError(fmt::format(
        "the step {:g} is over the stability limit of {} on this mesh, which is {:.6g}. Take a "
        "shorter step, or Newmark with zeta of at least theta / 2.",
        step_, parameters_.lumped ? "leap-frog" : "Newmark with zeta < theta / 2", limit));
}

void Newmark::balance_acceleration(const Vector& load) {
  const Vector held = motion_.acceleration - system_.mobility.cwiseProduct(motion_.acceleration);
  const Vector force = load - system_.mass * held - system_.damping * motion_.velocity -
                       system_.elastic_force(motion_.displacement);
  if (!mass_factors_) mass_factors_.emplace(constrained(system_.mass, system_.mobility));
  motion_.acceleration = held + mass_factors_->solve(system_.mobility.cwiseProduct(force));
}

void Newmark::begin_step(const Motion& held) {
  const auto& [u, v, a] = motion_;
  const auto free = system_.mobility.array();
  held_ = {(1 - free) * held.displacement.array(), (1 - free) * held.velocity.array(),
           (1 - free) * held.acceleration.array()};
  coasting_ = free * parameters_.coasting(motion_, step_).array();
  drift_ = free * parameters_.drift(motion_, step_).array();
  known_force_ =
      system_.mass * (coasting_ / inertia_time() + parameters_.alpha * a - held_.acceleration) -
      system_.damping * held_.velocity;
  if (balance_)
    balance_->begin(drift_ + held_.displacement, velocity_weight() * free * v.array(), u);
  else
    known_force_ -= system_.elastic_force(drift_ + held_.displacement);
}

Vector Newmark::solve(const Vector& load) const {
  if (balance_) return balance_->solve(known_force_ + load) / velocity_weight();
  return factors_.solve(system_.mobility.cwiseProduct(known_force_ + load));
}

Vector Newmark::estimate(const Vector& load) {
  return balance_ ? balance_->estimate(known_force_ + load) / velocity_weight() : solve(load);
}

void Newmark::accept_step(const Vector& velocity) {
  const Vector v = system_.mobility.cwiseProduct(velocity);
  motion_ = {held_.displacement + drift_ + velocity_weight() * v, held_.velocity + v,
             held_.acceleration + (v - coasting_) / (parameters_.theta * step_)};
}

double Newmark::energy() const {
  const auto& [u, v, a] = motion_;
  return v.dot(system_.mass * v) / 2 +
         (system_.law ? system_.law->energy(u) : u.dot(system_.stiffness * u) / 2);
}

void Newmark::checkpoint(State& state, const std::string& name) {
  state.keep(name + ".displacement", motion_.displacement);
  state.keep(name + ".velocity", motion_.velocity);
  state.keep(name + ".acceleration", motion_.acceleration);
}

}  // namespace intima
