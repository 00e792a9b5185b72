#include "intima/structure/wall.h"

#include <cmath>

namespace intima {

Wall::Wall(const WallSettings& settings, Curve curve, double step)
    : curve_(std::move(curve)), step_(step), newmark_(assemble(settings), settings.newmark, step) {}

Oscillator Wall::assemble(const WallSettings& settings) {
  const auto pointwise = [&](const Curve::Coefficient& coefficient) {
    const SparseMatrix matrix = curve_.mass_matrix(coefficient);
    return settings.newmark.lumped ? lumped(matrix) : matrix;
  };
  const auto along = [](const Profile& profile) {
    return [&profile](const Point& point) { return profile(point.x()); };
  };
  hoop_ = pointwise([&](const Point& point) { return settings.hoop(point.x(), point.y()); });
  local_damping_ = pointwise(along(settings.damping));

  Vector mobility = Vector::Constant(curve_.size(), settings.rigid ? 0 : 1);
  Vector dashpots = Vector::Zero(curve_.size());
  for (int end = 0; end < 2; ++end) {
    const int node = end * (curve_.size() - 1);
    const Point& point = curve_.points()[node];
    if (settings.ends[end] == WallEnd::clamped) mobility[node] = 0;
    // The string's impedance: eta_t + sqrt(tension / mass) d(eta)/dn = 0.
    if (settings.ends[end] == WallEnd::absorbing)
      dashpots[node] = curve_.circumference(point) *
                       std::sqrt(settings.tension(point.x()) * settings.mass(point.x()));
  }
  return {pointwise([&](const Point& point) { return settings.mass(point.x()); }),
          local_damping_ + curve_.stiffness_matrix(along(settings.viscoelasticity)) +
              diagonal_matrix(dashpots),
          hoop_ + curve_.stiffness_matrix(along(settings.tension)), mobility};
}

void Wall::begin_step(double /*time*/) {
  newmark_.begin_step(Motion::rest(curve_.size()));
}

SparseMatrix Wall::robin_operator(Operator which) const {
  const Oscillator& system = newmark_.system();
  if (which == Operator::step) return newmark_.step_operator(system.damping, system.stiffness);
  if (which == Operator::local) return newmark_.step_operator(local_damping_, hoop_);
  return system.mass / step_;
}

Vector Wall::internal_force() const {
  return newmark_.system().stiffness * displacement() + newmark_.system().damping * velocity();
}

Vector Wall::static_displacement(const Vector& load) const {
  const Oscillator& system = newmark_.system();
  return Cholesky(constrained(system.stiffness, system.mobility))
      .solve(system.mobility.cwiseProduct(load));
}

void Wall::start_from(const Motion& motion) {
  const Vector free = mobility();
  newmark_.start_from({free.cwiseProduct(motion.displacement), free.cwiseProduct(motion.velocity),
                       free.cwiseProduct(motion.acceleration)});
}

}  // namespace intima
