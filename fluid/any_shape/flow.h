#pragma once

#include "intima/core/participant.h"
#include "intima/fluid/any_shape/flow_equations.h"
#include "intima/fluid/any_shape/mesh_deformation.h"

namespace intima {

/// The Navier-Stokes equations in a region of any shape, on Taylor-Hood elements, with a mesh that
/// may follow the interface. Each step is fully implicit.
template <int dim>
class Flow : public FluidParticipant,
             public RobinFluid,
             public ProjectingFluid,
             public VariableSteps {
 public:
  /// Every outer face of the mesh must be on a boundary that has a condition.
  Flow(const Mesh<dim>& mesh, FlowCase description);
  Flow(const Flow&) = delete;
  Flow& operator=(const Flow&) = delete;

  InterfaceLayout interface_layout() const override { return InterfaceLayout(interface_.faces()); }
  bool follows_wall() const override { return deformation_.has_value(); }
  void move_wall(const Vector& displacement) override;
  void use_steps(const std::array<double, 3>& steps) override;
  void begin_step(double time) override;
  /// A steady flow raises its inertia step by step, where it must.
  Vector solve(const Vector& wall_velocity) override;
  void use_robin(const SparseMatrix& mapping, const SparseMatrix& coefficient) override;
  RobinSolution solve_robin(const Vector& data) override;
  void use_projection() override;
  void accept_step() override;
  void checkpoint(State& state) override;

  const Space<dim>& space() const { return space_; }
  const BoundaryMesh& interface_mesh() const { return interface_; }
  FlowConditions<dim>& conditions() { return conditions_; }
  /// To be called when a condition's resistance has changed.
  void renew_factors() { equations_->newton().renew_next(); }
  /// After use_robin(); see FlowEquations::Robin.
  void let_wall_take(const LinearMap& taken) { equations_->robin->taken = taken; }
  /// Starts a moving mesh from the interface's displacement now and a step ago.
  void start_mesh(const Vector& now, const Vector& before);
  /// Makes the latest solve the state now and at all earlier times.
  void start_from_solve();
  /// The latest solve.
  const Vector& stage() const { return stage_; }
  // Of the accepted state.
  const Vector& flow() const { return flows_.latest(); }
  const Vector& displacement() const { return displacements_.latest(); }
  const Vector& interface_load() const { return last_load_; }
  /// A column for each of the case's.
  const Matrix& forces() const { return forces_; }

  const Newton& newton() const { return equations_->newton(); }
  /// Only if it follows the wall.
  const MeshDeformation<dim>& deformation() const { return *deformation_; }
  /// The share of its inertia that a steady flow has reached.
  double reynolds_share() const { return share_; }

 private:
  std::unique_ptr<FlowEquations<dim>> make_equations(
      bool with_pressure, std::optional<typename FlowEquations<dim>::Robin> robin = {}) const;
  /// Gives the stage the mesh's latest place, and the values on the boundaries.
  void prepare_stage(const Vector& wall_velocity);
  void solve_stage(FlowEquations<dim>& equations, Vector& x);
  void settle();
  void project();
  Vector at_nodes(const BoundaryForce<dim>& force) const;
  Vector load();
  [[noreturn]] void fail(const Newton& newton) const;

  FlowCase case_;
  Space<dim> space_;
  TimeRule rule_;
  FlowKernel<dim> kernel_;
  FlowConditions<dim> conditions_;
  BoundaryMesh interface_;
  std::optional<BoundaryForce<dim>> load_;
  std::vector<BoundaryForce<dim>> measured_;
  std::optional<MeshDeformation<dim>> deformation_;
  std::unique_ptr<FlowEquations<dim>> equations_;
  std::unique_ptr<FlowEquations<dim>> projection_;  ///< Then the others leave out the pressure.
  FieldPredictor predictor_;

  History<Vector> flows_;
  History<Vector> displacements_;
  Vector wall_velocity_;  ///< Under a Robin condition.
  Matrix forces_;
  // At the last stage, from which Crank-Nicolson extrapolates.
  Vector last_load_;
  Vector last_stage_;
  Matrix last_forces_;
  double share_ = 0;

  // Of the step under way.
  Vector displacement_;
  bool has_frame_ = false;
  Vector given_;
  Vector stage_;
  Vector stage_load_;
  Vector latest_velocity_;  ///< Of the wall, under a Robin condition.
  Vector viscous_;          ///< The stage before its projection.
};

}  // namespace intima
