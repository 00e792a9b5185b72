#pragma once

#include "intima/core/participant.h"
#include "intima/structure/wall_settings.h"

namespace intima {

/// The vessel wall as a generalised string that moves along its normal. The height of the curve
/// above y = 0 is the radius in the hoop stiffness.
class Wall : public WallParticipant {
 public:
  Wall(const WallSettings& settings, Curve curve, double step);

  const Curve& interface() const override { return curve_; }
  void begin_step(double time) override;
  Vector solve(const Vector& load) override { return newmark_.solve(load); }
  void accept_step(const Vector& velocity) override { newmark_.accept_step(velocity); }
  void checkpoint(State& state) override { newmark_.checkpoint(state, "wall"); }

  const Vector& drift() const override { return newmark_.drift(); }
  double velocity_weight() const override { return newmark_.velocity_weight(); }
  const Vector& displacement() const override { return newmark_.motion().displacement; }
  const Vector& velocity() const override { return newmark_.motion().velocity; }
  Vector mobility() const override { return newmark_.system().mobility; }
  SparseMatrix robin_operator(Operator which) const override;
  Vector internal_force() const override;

  /// The displacement at rest under a load that is constant in time.
  Vector static_displacement(const Vector& load) const;
  void start_from(const Motion& motion);
  const Newmark& stepper() const { return newmark_; }

 private:
  Oscillator assemble(const WallSettings& settings);

  Curve curve_;
  double step_;
  SparseMatrix local_damping_;
  SparseMatrix hoop_;
  Newmark newmark_;
};

}  // namespace intima
