#pragma once

#include "intima/fluid/section/step_solver.h"

namespace intima {

/// Newton's method for a steady flow. It starts from Stokes flow, and reaches the real one by
/// continuation in the share of the fluid's inertia, which is the share of the Reynolds number.
class SteadySolver {
 public:
  struct Iteration {
    double change = 0;  ///< Of the velocity, relative to its largest value.
    double share = 0;
  };
  /// Is shown the flow and its unbalanced forces before each iteration, and may move the wall.
  using Observer = std::function<void(const Vector& flow, const Vector& forces)>;

  /// Takes its definition, its slip and its counts from `steps`.
  SteadySolver(StepSolver& steps, std::vector<const VesselEnd*> open_ends);

  /// Takes `flow` from the share reached so far to a greater one. Throws SimulationFailure, and
  /// leaves it alone, if no step of continuation is short enough.
  void advance(const ConstrainedSystem::Data& data, Vector& flow, const Observer& observer);
  /// To be called when the space has moved.
  void take_geometry();
  bool done() const { return share_ == 1; }
  double share() const { return std::max(share_, 0.0); }

  /// This rank's part of what the equations leave over. On the wall, that is the force on it.
  Vector unbalanced(const Vector& force, const Vector& flow, double share) const;
  /// The iterations of the latest advance(), also those of attempts that failed.
  const std::vector<Iteration>& log() const { return log_; }
  int iterations() const { return iterations_; }
  /// The flow at the share before the one reached.
  Vector& earlier_flow() { return earlier_flow_; }
  void checkpoint(State& state);

 private:
  bool convects() const { return definition_.settings.convects(); }
  bool is_linear() const { return !convects() && !steps_.thinning(); }
  bool converge(const ConstrainedSystem::Data& data, Vector& flow, double share,
                const Observer& observer);
  SparseMatrix jacobian(const Vector& flow, double share) const;
  Vector correction(const ConstrainedSystem::Data& data, const Vector& flow, double share);

  StepSolver& steps_;
  const ConstrainedSystem::Definition<2>& definition_;
  std::vector<const VesselEnd*> open_ends_;
  SparseMatrix stokes_;
  std::unique_ptr<ConstrainedSystem> factors_;
  SparseMatrix factored_jacobian_;
  std::vector<Iteration> log_;

  double share_ = -1;  ///< Below 0 before the Stokes flow is known.
  double earlier_share_ = 0;
  double stride_ = 1;
  int iterations_ = 0;
  Vector earlier_flow_;
};

}  // namespace intima
