#pragma once

#include "intima/core/participant.h"
#include "intima/structure/newmark.h"

namespace intima {

/// A wall, whatever its elements, stepped by Newmark's method. The entries on its interface come
/// first in its own vectors; a thick wall has inner ones after them.
class NewmarkWall : public WallParticipant,
                    public VariableSteps,
                    public WallOperators,
                    public WallForces {
 public:
  struct Parts {
    Oscillator system;
    /// On the interface: what acts at a point, without the terms along the wall.
    SparseMatrix local_damping;
    SparseMatrix local_stiffness;
    SparseMatrix local_mass;  ///< Only for a wall with inner entries.
  };

  NewmarkWall(Parts parts, const NewmarkParameters& parameters, double step);

  /// Throws InputError, without a place, if the step is over the limit of its scheme.
  void use_steps(const std::array<double, 3>& steps) override;
  void begin_step(double time) override;
  Vector solve(const Vector& load) override;
  Vector estimate(const Vector& load) override;
  bool has_estimated() const override { return newmark_.has_estimated(); }
  void accept_step(const Vector& velocity) override;
  void checkpoint(State& state) override;

  const Vector& drift() const override { return drift_; }
  double velocity_weight() const override { return newmark_.velocity_weight(); }
  const Vector& displacement() const override { return displacement_; }
  const Vector& velocity() const override { return velocity_; }
  Vector mobility() const override { return newmark_.system().mobility.head(wetted_); }
  bool is_linear() const override { return !newmark_.system().law; }
  SparseMatrix robin_operator(Operator which) const override;
  Vector internal_force() const override;

  /// All entries at rest under a load that is constant in time. Throws SimulationFailure.
  Vector static_displacement(const Vector& load) const { return static_response()(load); }
  /// The same for one load after another. The wall must outlive it.
  LinearMap static_response() const;
  /// Takes all entries, or those of the interface, which the inner ones then follow.
  void start_from(const Motion& motion);
  void rest_at(const Vector& displacement) {
    start_from({displacement, 0 * displacement, 0 * displacement});
  }
  /// For a load that jumps between two steps.
  void balance_acceleration(const Vector& load) { newmark_.balance_acceleration(padded(load)); }
  const Newmark& stepper() const { return newmark_; }

 private:
  Index inner() const { return newmark_.system().mobility.size() - wetted_; }
  Vector padded(const Vector& on_interface) const;
  /// How the inner entries move within a step, if those of the interface move like this.
  Vector dragged_by(const Vector& on_interface) const;
  SparseMatrix condensed_step() const;
  void read_interface();
  void factor_inner();

  double step_;
  Index wetted_;
  SparseMatrix local_damping_;
  SparseMatrix local_stiffness_;
  SparseMatrix local_mass_;
  Newmark newmark_;
  SparseMatrix drag_;  ///< The step's operator, from the interface to the inner entries.
  Cholesky inner_factors_;

  Vector answer_;  ///< All entries of the latest solve.
  Vector drift_;
  Vector displacement_;
  Vector velocity_;
};

}  // namespace intima
