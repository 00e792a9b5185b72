#pragma once

#include <deque>
#include <map>

#include "intima/core/participant.h"
#include "intima/fluid/volume/caps.h"
#include "intima/fluid/volume/flow_solver.h"
#include "intima/fluid/volume/moving_mesh.h"
#include "intima/fluid/volume/vessel_flow.h"
#include "intima/linalg/gmres.h"

namespace intima {

struct VolumeSettings {
  FluidSettings fluid;  ///< Its own inlet and outlet do not count.
  /// The longest that a subscale lasts. 0 for no bound.
  double stabilisation_time = 0;
  /// The inertia that damps the iteration towards a steady flow, as a rate. It rises up to
  /// ninefold if the iteration fails to converge.
  double pseudo_rate = 0;
  /// An optional force per volume, for manufactured solutions.
  std::function<Point3(const Point3&, double time)> body_force;
};

/// Stokes or Navier-Stokes flow in a mesh of tetrahedra, which is fixed or follows the wall.
/// Convection is by a velocity that is extrapolated from earlier steps, so a step is one linear
/// system.
class VolumeFluid : public VesselFlow {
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
  /// A steady flow follows the wall within settle().
  bool follows_wall() const override { return mesh_ && rule_.rate() > 0; }
  void move_wall(const Vector& displacement) override;
  void accept_step() override;
  void checkpoint(State& state) override;

  void start_wall(const Vector& now, const Vector& before) override;
  /// Starts from a velocity and a pressure that are known at earlier times too.
  void start_from(const std::function<Eigen::Vector4d(const Point3&, double time)>& field);
  void start_cap(Index cap, const Course& flow, double period, const Course& pressure) override {
    caps_[cap].start_from(flow, period, pressure);
  }
  void start_from_caps() override;
  void retune(const std::vector<Retuned>& outlets) override;
  void hold_ends(const Vector& values) override;
  Vector answer_at_ends() override;
  std::deque<Cap>& caps() { return caps_; }
  /// By Picard's iterations, with Anderson's acceleration.
  bool settle(int most, std::vector<double>& changes, const LinearMap& wall = {},
              const std::function<bool()>& stops = {}) override;

  // Of the accepted state.
  Eigen::Map<const NodeValues> at_nodes() const { return system_.at_nodes(differences_[0]); }
  const MeshPart& part() const { return rest_; }
  const Matrix& at_caps() const override { return at_caps_; }
  std::function<Eigen::Vector2d()> gauge(const CrossSection& section) const override;
  Vector wall_load() const override { return taken_load(on_wall_); }
  Vector wall_pressure() const override { return on_wall_.row(3); }
  /// On a rim the residual is partly the cap's, so a node there takes the mean of those beside it.
  Points wall_shear_stress() const override;
  double wall_flow(const Vector& velocity) const override {
    return boundary_.wall.fluxes.reshaped().dot(velocity);
  }
  double kinetic_energy() const override;
  /// Null if it is fixed.
  const MovingMesh* moving_mesh() const { return mesh_.get(); }
  std::optional<MeshState> mesh_state() const override {
    if (!mesh_) return {};
    return MeshState{mesh_->accepted().wall, mesh_->least_volume()};
  }
  /// This rank's share of the flow through a plane that cuts these cells of the part. It counts the
  /// subscale, and so is conserved as the caps' flows are.
  double flow_through(const std::vector<int>& cells, const Point3& position,
                      const Point3& normal) const;

  double unknowns() const override { return 4.0 * static_cast<double>(rest_.all_nodes); }
  double solves() const override { return solves_; }
  double krylov_iterations() const override { return iterations_; }

 private:
  void set_up_solver(bool with_robin);
  FlowSolver::Goal begin_solve();
  void take_shape();
  void assemble(double time, const NodeValues& velocity, const NodeValues& memory);
  void forget_solves();
  void iterate(const Points& data, const FlowSolver::Goal& goal);
  void hold_wall(const Points& velocity);
  /// The load and the pressure at each node of the wall.
  NodeValues read_wall(const Vector& state) const;
  Points pressure_force(const NodeValues& on_wall) const;
  Points load_of(const NodeValues& on_wall) const;
  Vector taken_load(const NodeValues& on_wall) const;
  Matrix read_caps(const Vector& state) const;
  Vector guess() const;
  void remember(Vector state);

  const MeshPart& rest_;
  const Surface& rest_wall_;
  std::unique_ptr<MovedGeometry> moved_;
  const VolumeBoundary& boundary_;  ///< As it is now.
  VolumeSettings settings_;
  double pseudo_rate_ = settings_.pseudo_rate;
  TimeRule rule_;
  FlowSystem system_;
  std::unique_ptr<MovingMesh> mesh_;
  LoadAtRest at_rest_;
  SurfaceInPart wall_;
  Vector inner_;  ///< 0 at the nodes on the boundary, and 1 at the others.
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
  double time_ = 0;
  bool assembled_ = false;  ///< On the mesh as it is now.
  bool tried_ = false;      ///< A step that is begun again starts from its last solve.
  Vector trial_;
  NodeValues trial_on_wall_;
  FlowSolver::Scales trial_scales_;
  int solves_in_step_ = 0;
  Points data_;
  Vector first_residual_;
};

}  // namespace intima
