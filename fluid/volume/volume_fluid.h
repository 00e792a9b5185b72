#pragma once

#include <deque>
#include <map>

#include "intima/core/participant.h"
#include "intima/fluid/volume/caps.h"
#include "intima/fluid/volume/flow_solver.h"

namespace intima {

/// A vessel's boundary, and what holds on it. Every rank has all of it.
struct VolumeBoundary {
  Surface wall;
  std::vector<Surface> caps;  ///< The inlets, and then the outlets.
  std::vector<InletSettings> inlets;
  std::vector<OutletSettings> outlets;
};

struct VolumeSettings {
  FluidSettings fluid;  ///< Its own inlet and outlet do not count.
  /// The longest that a subscale lasts. 0 for no bound.
  double stabilisation_time = 0;
  /// The inertia that damps the iteration towards a steady flow, as a rate.
  double pseudo_rate = 0;
  /// An optional force per volume, for manufactured solutions.
  std::function<Point3(const Point3&, double time)> body_force;
};

/// Stokes or Navier-Stokes flow in a fixed mesh of tetrahedra. Convection is by a velocity that is
/// extrapolated from earlier steps, so a step is one linear system.
class VolumeFluid : public FluidParticipant {
 public:
  /// The part and the boundary must outlive it.
  VolumeFluid(const MeshPart& part, const VolumeBoundary& boundary, VolumeSettings settings,
              double step);
  VolumeFluid(const VolumeFluid&) = delete;
  VolumeFluid& operator=(const VolumeFluid&) = delete;

  InterfaceLayout interface_layout() const override { return {boundary_.wall.size(), 3}; }
  void use_steps(const std::array<double, 3>& steps) override;
  void begin_step(double time) override;
  Vector solve(const Vector& wall_velocity) override;
  void use_robin(const SparseMatrix& mapping, const SparseMatrix& coefficient) override;
  RobinSolution solve_robin(const Vector& data) override;
  void accept_step() override;
  void checkpoint(State& state) override;

  /// Starts from a velocity and a pressure that are known at earlier times too.
  void start_from(const std::function<Eigen::Vector4d(const Point3&, double time)>& field);
  /// Starts from the flow that the caps' conditions at time 0 drive between rigid walls.
  void start_from_caps();
  void retune(const std::vector<Retuned>& outlets);
  /// In a network: the inflow, and the pressure beyond each outlet, for the next begin_step().
  void hold_ends(const Vector& values);
  /// Of the latest solve: the inlet's mean pressure, and each outflow.
  Vector answer_at_ends();
  std::deque<Cap>& caps() { return caps_; }

  /// Takes up to `most` of Picard's iterations towards the steady flow, with Anderson's
  /// acceleration. Adds the relative change of each to `changes`, and tells whether it is there.
  bool settle(int most, std::vector<double>& changes);

  // Of the accepted state. Pressures are over the reference pressure.
  Eigen::Map<const NodeValues> at_nodes() const { return system_.at_nodes(differences_[0]); }
  /// The outward flow and the mean pressure of each cap, as columns.
  const Matrix& at_caps() const { return at_caps_; }
  Vector wall_load() const { return load_of(on_wall_); }
  Vector wall_pressure() const { return on_wall_.row(3); }
  /// From the residual of the momentum equation, which is smoother than the gradient. On a
  /// rim that residual is partly the cap's, so a node there takes the mean of those beside it.
  Points wall_shear_stress() const;
  double kinetic_energy() const;
  /// This rank's share of the flow through a plane that cuts these cells of the part. It counts the
  /// subscale, and so is conserved as the caps' flows are.
  double flow_through(const std::vector<int>& cells, const Point3& position,
                      const Point3& normal) const;

  double solves() const { return solves_; }
  double krylov_iterations() const { return iterations_; }

 private:
  void set_up_solver(bool with_robin);
  FlowSolver::Goal next_goal();
  void prepare(double time, const NodeValues& velocity, const NodeValues& memory);
  void iterate(const Points& data, const FlowSolver::Goal& goal);
  void hold_wall(const Points& velocity);
  /// The load and the pressure at each node of the wall.
  NodeValues read_wall(const Vector& state) const;
  Points pressure_force(const NodeValues& on_wall) const;
  Vector load_of(const NodeValues& on_wall) const;
  Matrix read_caps(const Vector& state) const;
  Vector guess() const;
  void remember(Vector state);

  const VolumeBoundary& boundary_;
  VolumeSettings settings_;
  TimeRule rule_;
  FlowSystem system_;
  SurfaceInPart wall_;
  std::map<int, std::vector<int>> beside_rim_;  ///< The wall's nodes, by those on a rim.
  std::deque<Cap> caps_;
  SparseMatrix from_wall_;
  SparseMatrix robin_coefficient_;
  std::optional<RobinWall> robin_;
  std::optional<FlowSolver> solver_;
  double solver_rate_ = 1;  ///< That it was made for.

  /// The accepted state, and its backward differences in time.
  std::vector<Vector> differences_;
  NodeValues on_wall_;
  Matrix at_caps_;
  FlowSolver::Scales scales_;
  double solves_ = 0;
  double iterations_ = 0;

  // Of the step under way.
  bool tried_ = false;  ///< A step that is begun again starts from its last solve.
  Vector trial_;
  NodeValues trial_on_wall_;
  FlowSolver::Scales trial_scales_;
  int solves_in_step_ = 0;
  Points data_;
  Vector first_residual_;
};

}  // namespace intima
