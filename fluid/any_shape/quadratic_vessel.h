#pragma once

#include "intima/fluid/any_shape/flow.h"
#include "intima/fluid/volume/vessel_flow.h"
#include "intima/fluid/volume/volume_boundary.h"
#include "intima/fluid/volume/wall_rows.h"
#include "intima/meshes/volume_mesh.h"

namespace intima {

/// A vessel's flow on Taylor-Hood elements, whose cells may be curved. The wall keeps its linear
/// triangles.
class QuadraticVessel : public VesselFlow {
 public:
  /// The boundary must outlive it.
  QuadraticVessel(const VolumeMesh& mesh, const VolumeBoundary& boundary,
                  const FluidSettings& fluid, double step);

  InterfaceLayout interface_layout() const override { return {boundary_.wall.size(), 3}; }
  void use_steps(const std::array<double, 3>& steps) override;
  bool follows_wall() const override { return flow_.follows_wall() && step_ > 0; }
  void move_wall(const Vector& displacement) override;
  void begin_step(double time) override { flow_.begin_step(time); }
  Vector solve(const Vector& wall_velocity) override;
  void use_robin(const SparseMatrix& mapping, const SparseMatrix& coefficient) override;
  RobinSolution solve_robin(const Vector& data) override;
  void accept_step() override;
  void checkpoint(State& state) override;

  void start_wall(const Vector& now, const Vector& before) override;
  void start_cap(Index cap, const Course& flow, double period, const Course& pressure) override {
    flow_.conditions().start_from(cap, flow, period, pressure);
  }
  void start_from_caps() override;
  void retune(const std::vector<Retuned>& outlets) override;
  void hold_ends(const Vector& values) override;
  Vector answer_at_ends() override;
  bool settle(int most, std::vector<double>& changes, const LinearMap& wall,
              const std::function<bool()>& stops) override;

  const Flow<3>& flow() const { return flow_; }
  const Matrix& at_caps() const override { return at_caps_; }
  std::function<Eigen::Vector2d()> gauge(const CrossSection& section) const override;
  Vector wall_load() const override { return taken(flow_.interface_load(), flow_.flow()); }
  Vector wall_pressure() const override { return pressure_on_wall(flow_.flow()); }
  Points wall_shear_stress() const override;
  double wall_flow(const Vector& velocity) const override {
    return fluxes_.reshaped().dot(velocity);
  }
  double kinetic_energy() const override;
  std::optional<MeshState> mesh_state() const override;
  double unknowns() const override { return flow_.newton().system().size(); }
  double solves() const override { return solves_; }
  double krylov_iterations() const override { return flow_.newton().counts().iterations; }

 private:
  Vector pressure_on_wall(const Vector& flow) const;
  /// What the wall takes of a load on the interface.
  Vector taken(const Vector& load, const Vector& flow) const;
  /// Brings the wall's integrals to its latest shape.
  void take_shape();
  void read_state();

  const VolumeBoundary& boundary_;
  FluidSettings fluid_;
  double step_;
  Flow<3> flow_;
  SparseMatrix weights_;  ///< From the wall's nodes to the interface's, for a number.
  SparseMatrix mapping_;  ///< The same for vectors.
  SparseMatrix picking_;  ///< From the interface's nodes to the wall's.
  Vector shape_;          ///< The wall's displacement that the mesh has.
  Vector velocity_;       ///< The wall's, in the latest solve.
  SparseMatrix from_robin_;
  LoadAtRest at_rest_;
  // At the wall's nodes, on the curved faces.
  Vector areas_;
  Points fluxes_;
  SparseMatrix pressing_;  ///< From pressures to forces.

  // Of the accepted state.
  Space<3> moved_;
  Vector accepted_shape_;
  Matrix at_caps_;
  double least_volume_ = 1;
  double solves_ = 0;
};

}  // namespace intima
