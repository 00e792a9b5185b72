#pragma once

#include <string>

#include "intima/core/numerics/algebra.h"
#include "intima/core/settings/settings.h"
#include "intima/core/state.h"
#include "intima/linalg/cholesky.h"
#include "intima/structure/elastic_law.h"

namespace intima {

/// mass * u_tt + damping * u_t + stiffness * u = load, at the nodes whose mobility is 1.
struct Oscillator {
  SparseMatrix mass;
  SparseMatrix damping;
  SparseMatrix stiffness;
  Vector mobility;
  int components = 1;  ///< At each node. See Cholesky.
  /// Where given, its force stands for stiffness * u, and `stiffness` is its tangent at rest.
  std::shared_ptr<const ElasticLaw> law;

  Vector elastic_force(const Vector& u) const { return law ? law->force(u) : stiffness * u; }
};

struct Motion {
  Vector displacement;
  Vector velocity;
  Vector acceleration;

  static Motion rest(Index size) {
    return {Vector::Zero(size), Vector::Zero(size), Vector::Zero(size)};
  }
};

/// v+ = v + dt ((1 - theta) a + theta a+),  u+ = u + dt v + dt^2 ((1/2 - zeta) a + zeta a+).
struct NewmarkParameters {
  double theta = 0.5;
  double zeta = 0.25;
  bool lumped = false;  ///< Whether the model should make its mass diagonal.
  /// After Wood, Bossak and Zienkiewicz, "An alpha modification of Newmark's method": the mass
  /// takes (1 + alpha) a+ - alpha a. With theta = 1/2 + alpha that dissipates, and is still of
  /// second order.
  double alpha = 0;

  /// The step ends at the displacement  drift + velocity_weight * v+.
  double velocity_weight(double step) const { return zeta * step / theta; }
  /// The new velocity, were the new acceleration zero.
  Vector coasting(const Motion& old, double step) const {
    return old.velocity + (1 - theta) * step * old.acceleration;
  }
  Vector drift(const Motion& old, double step) const {
    return old.displacement + step * old.velocity + (0.5 - zeta) * step * step * old.acceleration -
           velocity_weight(step) * coasting(old, step);
  }
  /// The mass's force is  mass * ((v+ - coasting) / inertia_time - alpha a).
  double inertia_time(double step) const { return theta * step / (1 + alpha); }

  /// The explicit central difference.
  static NewmarkParameters leap_frog() { return {0.5, 0, true}; }
};

/// The keys scheme, theta and zeta of a section.
Keys newmark_keys(const std::string& section, const std::string& theta_help);
NewmarkParameters read_newmark(const Settings& settings, const std::string& section, double theta);

/// Newmark's method, solved for the new velocity so that it also serves where zeta = 0.
class Newmark {
 public:
  Newmark(Oscillator system, const NewmarkParameters& parameters, double step);

  /// The longest stable step; infinite where zeta >= theta / 2.
  double step_limit() const;
  /// Throws InputError, without a place, if the step is over the limit.
  void check_step() const;

  void start_from(Motion motion) { motion_ = std::move(motion); }
  /// The acceleration of the free nodes that balances the load in the present motion.
  void balance_acceleration(const Vector& load);

  void change_step(double step);
  /// `held` is the motion, at the end of the step, of the nodes without mobility.
  void begin_step(const Motion& held);
  Vector solve(const Vector& load) const;
  /// See WallParticipant::estimate().
  Vector estimate(const Vector& load);
  bool has_estimated() const { return balance_ && balance_->has_estimated(); }
  void accept_step(const Vector& velocity);

  const Motion& motion() const { return motion_; }
  const Oscillator& system() const { return system_; }
  const NewmarkParameters& parameters() const { return parameters_; }
  const Vector& drift() const { return drift_; }
  double velocity_weight() const { return parameters_.velocity_weight(step_); }
  /// Force per new velocity, for the system's mass with the given damping and stiffness.
  SparseMatrix step_operator(const SparseMatrix& damping, const SparseMatrix& stiffness) const;
  SparseMatrix step_operator(const SparseMatrix& mass, const SparseMatrix& damping,
                             const SparseMatrix& stiffness) const;
  double energy() const;
  void checkpoint(State& state, const std::string& name);

 private:
  double inertia_time() const { return parameters_.inertia_time(step_); }

  Oscillator system_;
  NewmarkParameters parameters_;
  double step_ = 0;
  Cholesky factors_;
  std::optional<Cholesky> mass_factors_;
  Motion motion_;
  Motion held_;
  Vector coasting_;  ///< The new velocity, were the new acceleration zero.
  Vector drift_;
  Vector known_force_;
  mutable std::optional<ElasticBalance> balance_;  ///< Under a law, where the step is implicit.
};

/// The diagonal matrix of the row sums.
SparseMatrix lumped(const SparseMatrix& matrix);

}  // namespace intima
