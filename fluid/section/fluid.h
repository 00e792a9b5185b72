#pragma once

#include <memory>

#include "intima/core/participant.h"
#include "intima/fem/solving/field_predictor.h"
#include "intima/fluid/ends/outlet.h"
#include "intima/fluid/moving/operator_steps.h"
#include "intima/fluid/section/section_values.h"
#include "intima/fluid/section/steady_solver.h"
#include "intima/fluid/section/wall_shear.h"

namespace intima {

/// Incompressible flow in a plane or axisymmetric vessel, whose domain is fixed or follows the
/// wall. Pressures in its local vectors are relative to the reference pressure.
class Fluid : public FluidParticipant,
              public VariableSteps,
              public RobinFluid,
              public TranspiringFluid,
              public ProjectingFluid {
 public:
  /// A state to start from, in place of rest. Each function is asked for times up to 0.
  struct Start {
    std::function<Eigen::Vector3d(const Point&, double t)> field;  ///< u_x, u_y and p.
    std::function<double(double t)> stored_pressure;               ///< In the Windkessel.
    std::function<double(double t)> outflow;                       ///< For a coronary outlet.
    std::function<Vector(double t)> wall;  ///< Its displacement, on a moving domain.
  };

  Fluid(const VesselMesh& mesh, FluidSettings settings, double step, SolverCache* cache = nullptr);
  Fluid(const Fluid&) = delete;
  Fluid& operator=(const Fluid&) = delete;
  ~Fluid() override = default;

  void start_from(const Start& start);
  void retune(const Retuned& outlet);
  /// In a network: the inflow, and the pressure beyond the outlet, for the next begin_step().
  void hold_ends(const Vector& values);
  /// Of the latest solve: the inlet's mean pressure, and the outflow.
  Vector answer_at_ends();
  /// Of the latest solve, at the step's end.
  Vector latest_shear_stress() const;

  const Curve& interface() const override { return boundaries_.wall.curve(); }
  InterfaceLayout interface_layout() const override {
    return InterfaceLayout(interface(), settings_.wall_components);
  }
  bool follows_wall() const override { return domain_ != nullptr; }
  void move_wall(const Vector& displacement) override;
  /// Throws InputError, without a place, under the Krylov solver.
  void use_projection() override;
  void use_steps(const std::array<double, 3>& steps) override;
  void begin_step(double time) override;
  Vector solve(const Vector& wall_velocity) override;
  void use_robin(const SparseMatrix& mapping, const SparseMatrix& coefficient) override;
  RobinSolution solve_robin(const Vector& data) override;
  void use_transpiration(Transpiration order, const Vector& displacement) override;
  void accept_step() override;
  void checkpoint(State& state) override;

  /// Under TimeScheme::steady, in place of the steps: takes the flow one stage nearer to the steady
  /// one, at the signals' values for time 0. `follow` is given the load on the wall before each
  /// iteration, and once more at the end. Throws SimulationFailure.
  void settle(const std::function<void(const Vector& load)>& follow);
  const SteadySolver* steady() const { return steady_.get(); }

  // The accepted state.
  /// At rest.
  const Space<2>& space() const { return space_; }
  /// Null for a fixed domain.
  const MovingDomain* domain() const { return domain_.get(); }
  const Vector& solution() const { return past_.latest(); }
  const Vector& wall_load() const { return old_load_; }
  Vector wall_pressure() const;
  Vector wall_shear_stress() const { return shear_; }
  double inflow() const;
  double outflow() const;
  /// The rate at which the volume grows, for each entry of the wall's velocity.
  Vector wall_flux() const;
  double kinetic_energy() const;
  /// What the fluid has done to the wall beyond the work of the load per area at rest.
  double rescaling_work() const { return rescaling_work_; }
  const SolveCounts& counts() const { return solver_.counts(); }

 private:
  ConstrainedSystem::Definition<2> system_definition(SolverCache* cache) const;
  std::vector<const VesselEnd*> open_ends() const;
  Vector momentum_of(const Vector& solution) const;
  void make_operator_steps();
  void take_geometry();
  void take_divergence(const Vector& solution);
  void accept_geometry(const Vector& solution);
  Vector end_forces(const Point& pressures) const;
  void set_boundary_data();
  void add_end_conditions(double time);
  void prepare();
  /// A step that is begun again starts from its last solve.
  void start_iteration(const Vector& tried, bool moving);
  Vector shear_of(const Vector& friction, const Vector& flow) const;
  void guess_shear_from_gradient();
  Vector solve_stage(const ConstrainedSystem::Data& data);
  void keep_predictor(State& state);

  FluidSettings settings_;
  TimeRule rule_;
  Space<2> space_;
  Boundaries boundaries_;
  std::unique_ptr<MovingDomain> domain_;
  SparseMatrix mass_;
  SparseMatrix divergence_;
  PointValues<2> at_wall_;
  std::optional<PointValues<2>> at_inlet_;
  WallShear wall_shear_;
  VesselEnd inlet_end_;
  VesselEnd outlet_end_;
  Outlet outlet_;
  std::optional<RobinCondition> robin_;
  StepSolver solver_;
  std::unique_ptr<OperatorSteps> steps_;  ///< Where given, it solves in place of solver_.
  FieldPredictor predictor_{space_};
  std::unique_ptr<SteadySolver> steady_;

  History<Vector> past_;
  History<Vector> momentum_;
  Vector old_stage_;
  Vector old_wall_velocity_;
  Vector old_load_;
  Vector shear_;
  Vector stage_shear_;
  Vector old_divergence_;
  Point old_end_pressures_ = Point::Zero();
  double rescaling_work_ = 0;
  double rescaling_power_ = 0;

  double time_ = 0;
  bool prepared_ = false;
  bool tried_ = false;
  Point end_pressures_ = Point::Zero();
  Vector untaken_load_;
  ConstrainedSystem::Data data_;
  Vector stage_;
  Vector wall_velocity_;
  Vector load_;
  Vector friction_;
};

}  // namespace intima
