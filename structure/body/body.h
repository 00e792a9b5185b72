#pragma once

#include "intima/core/participant.h"
#include "intima/fem/boundary_mesh.h"
#include "intima/fem/solving/field_predictor.h"
#include "intima/structure/body/body_equations.h"

namespace intima {

/// Solids of any shape as a participant: by Newmark's method, or at rest. Newton's method takes a
/// load in as many steps as it needs.
template <int dim>
class Body : public WallParticipant, public VariableSteps, public WallOperators, public WallForces {
 public:
  /// Throws InputError, without a place, for a solid that nothing holds.
  Body(const Mesh<dim>& mesh, BodyCase description);
  Body(const Body&) = delete;
  Body& operator=(const Body&) = delete;

  InterfaceLayout interface_layout() const override { return InterfaceLayout(interface_.faces()); }
  void use_steps(const std::array<double, 3>& steps) override { case_.step = steps[0]; }
  /// The next step takes its own acceleration for that of its start, as the first one does.
  void forget_acceleration() { knows_acceleration_ = 0; }
  void begin_step(double time) override;
  /// At rest, the answer is the displacement.
  Vector solve(const Vector& load) override;
  Vector estimate(const Vector& load) override;
  bool has_estimated() const override { return estimated_; }
  void accept_step(const Vector& velocity) override;
  void checkpoint(State& state) override;

  const Vector& drift() const override { return wet_drift_; }
  double velocity_weight() const override { return case_.newmark.velocity_weight(case_.step); }
  const Vector& displacement() const override { return wet_displacement_; }
  const Vector& velocity() const override { return wet_velocity_; }
  Vector mobility() const override { return mobility_; }
  bool is_linear() const override { return false; }
  SparseMatrix interface_mass() const override;
  SparseMatrix robin_operator(Operator which) const override;
  Vector internal_force() const override { return internal_force_; }

  const Solid<dim>& solid() const { return solid_; }
  const Space<dim>& space() const { return solid_.space(); }
  /// The accepted state, in local vectors.
  const Motion& motion() const { return motion_; }
  const Newton& newton() const { return equations_.newton(); }
  /// Whether the tangent that it last factored resists every motion.
  bool is_stable() const { return newton().pivots().negative == 0; }
  /// At rest: the share of the latest load that it has reached.
  double load_share() const { return share_; }

 private:
  using Loading = typename BodyEquations<dim>::Loading;

  Loading with_load(const Vector& load) const;
  Vector answer_from(const Vector& displacement) const;
  void solve_in_steps(const Loading& loading);
  /// Takes the motion's values on the interface.
  void read_interface();
  SparseMatrix step_operator() const;
  SparseMatrix mass_of_interface_nodes() const;

  BodyCase case_;
  Solid<dim> solid_;
  BodyConditions<dim> conditions_;
  BodyEquations<dim> equations_;
  BoundaryMesh interface_;
  FieldPredictor predictor_;
  Vector mobility_;
  SparseMatrix wet_mass_;

  Motion motion_;
  int knows_acceleration_ = 0;
  Vector wet_displacement_;
  Vector wet_velocity_;
  Vector internal_force_;
  double share_ = 0;

  // Of the step under way.
  NewmarkParameters newmark_;
  Loading own_loading_;
  Vector coasting_;
  Vector drift_;
  Vector wet_drift_;
  Vector latest_;  ///< The last displacement that it has solved for, or its guess.
  Vector load_;
  Vector last_estimate_;
  bool estimated_ = false;
};

}  // namespace intima
