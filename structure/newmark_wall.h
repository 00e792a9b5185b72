#pragma once

#include "intima/core/participant.h"
#include "intima/structure/newmark.h"

namespace intima {

/// A linear wall, whatever its elements, stepped by Newmark's method.
class NewmarkWall : public WallParticipant {
 public:
  struct Parts {
    Oscillator system;
    /// What acts at a point, without the terms along the wall.
    SparseMatrix local_damping;
    SparseMatrix local_stiffness;
  };

  NewmarkWall(Parts parts, const NewmarkParameters& parameters, double step);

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
  double step_;
  SparseMatrix local_damping_;
  SparseMatrix local_stiffness_;
  Newmark newmark_;
};

}  // namespace intima
