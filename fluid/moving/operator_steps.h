#pragma once

#include "intima/fluid/moving/flow_operator.h"
#include "intima/fluid/moving/moving_domain.h"
#include "intima/fluid/moving/wall_surface.h"
#include "intima/fluid/section/step_solver.h"
#include "intima/fluid/taylor_hood/kept_factors.h"

namespace intima {

/// In place of a StepSolver, where no one matrix serves every step: on a moving domain, and under
/// the projection scheme.
///
/// The time derivative follows the mesh's nodes, and convection is by the velocity against the
/// mesh. In that form a uniform flow is exact on any moving mesh: the geometric conservation law.
class OperatorSteps {
 public:
  using Data = ConstrainedSystem::Data;

  /// Shares the definition and the counts of `fixed`. `domain` is null if it stays at rest.
  OperatorSteps(StepSolver& fixed, std::vector<const VesselEnd*> open_ends, MovingDomain* domain,
                const SparseMatrix& wall_pressure, const TimeRule& rule);

  /// To be called when the domain has moved.
  void take_geometry();
  const WallSurface& wall() const { return wall_; }
  Vector momentum_of(const Vector& flow) const;
  /// Its last entries are the integrals of -q div u.
  Vector constraint_of(const Vector& flow) const {
    return operator_.apply({.pressure = true}, flow);
  }

  /// Sets the terms of a step on the present geometry, and adds what is known of them to `force`.
  void prepare(const History<Vector>& past, Vector& force);
  /// Under the projection scheme, after that: solves for viscosity and convection, with the
  /// pressure of the old stage and the boundary values of `guess`, and returns their force.
  Vector viscous_force(const Vector& force, const Vector& old_stage, const Vector& guess);
  /// The force on the wall as it is now, which is also the load in a result.
  Vector load_of(const Vector& solution, const Vector& forces) const;
  StepSolver::Result solve(const Data& data, const Vector& guess);
  void end_step();

  void use_projection();
  bool projects() const { return viscous_ != nullptr; }
  /// The factors are made again, when next they are needed.
  void drop_factors() { main_.factors.drop(); }
  /// Once the definition has that rule's inertia.
  void use_rule(const TimeRule& rule);
  void checkpoint(State& state);

 private:
  using Part = ConstrainedSystem::Part;
  /// Factors, and all that they were made from.
  struct Stage {
    Stage(OperatorSteps& steps, Part solved);

    Part part;
    KeptFactors factors;
    Vector wall;
    Vector carrier;  ///< Zero where convection was explicit.
  };

  bool is_constant(Part part) const { return domain_ == nullptr && part == Part::projection; }
  std::unique_ptr<ConstrainedSystem> factor(Stage& stage);
  Vector unbalanced(const Vector& solution, Part part) const;
  Vector wall_drag(const Vector& solution) const;
  Vector robin_feedback(const Vector& solution, const Vector& forces) const;
  Vector solve_stage(Stage& stage, const Data& data, const Vector& guess);
  void keep(State& state, const std::string& name, Stage& stage);

  const ConstrainedSystem::Definition<2>& definition_;
  const StepSolver& fixed_;
  SolveCounts& counts_;
  std::vector<const VesselEnd*> damped_ends_;
  MovingDomain* domain_;
  const SparseMatrix& wall_pressure_;
  TimeRule rule_;
  FlowOperator operator_;
  WallSurface wall_;
  FlowOperator::Terms terms_;
  std::optional<bool> implicit_;  ///< Whether this step's convection is.
  std::vector<Vector>
      backflow_;  ///< Force per velocity at each of those ends, where it is implicit.
  Stage main_;
  // Under the projection scheme.
  std::unique_ptr<Stage> viscous_;
  Vector viscous_flow_;
  Vector wall_entries_;
};

}  // namespace intima
