#pragma once

#include <optional>

#include "intima/core/ends/end_law.h"
#include "intima/core/participant.h"
#include "intima/core/state.h"
#include "intima/meshes/volumes/cross_section.h"

namespace intima {

/// The flow in a vessel in three dimensions, whatever its elements. Its interface is the wall's
/// nodes.
class VesselFlow : public FluidParticipant, public VariableSteps, public RobinFluid {
 public:
  using Course = std::function<double(double time)>;

  /// Starts a moving mesh from the wall's displacement now and a step ago. Throws
  /// SimulationFailure.
  virtual void start_wall(const Vector& now, const Vector& before) = 0;
  /// Starts a cap as if its outflow and its pressure had always been these, with this period.
  virtual void start_cap(Index cap, const Course& flow, double period, const Course& pressure) = 0;
  /// Starts from the flow that the caps' conditions at time 0 drive between rigid walls.
  virtual void start_from_caps() = 0;
  virtual void retune(const std::vector<Retuned>& outlets) = 0;
  /// In a network: the inflow, and the pressure beyond each outlet, for the next begin_step().
  virtual void hold_ends(const Vector& values) = 0;
  /// Of the latest solve: the inlet's mean pressure, and each outflow.
  virtual Vector answer_at_ends() = 0;
  /// Takes up to `most` iterations towards the steady flow. Adds the relative change of each to
  /// `changes`, and tells whether it is there. A moving mesh takes part in them: `wall` gives the
  /// displacement under a load. `stops` may end them early, on all ranks alike.
  virtual bool settle(int most, std::vector<double>& changes, const LinearMap& wall = {},
                      const std::function<bool()>& stops = {}) = 0;

  // Of the accepted state. Pressures are over the reference pressure.
  /// The outward flow and the mean pressure of each cap, as columns.
  virtual const Matrix& at_caps() const = 0;
  /// What gives this rank's share of the same at a section. The flow is conserved as the caps' are.
  virtual std::function<Eigen::Vector2d()> gauge(const CrossSection& section) const = 0;
  virtual Vector wall_load() const = 0;
  virtual Vector wall_pressure() const = 0;
  /// From the residual of the momentum equation, which is smoother than the gradient.
  virtual Points wall_shear_stress() const = 0;
  /// The volume that the wall takes in per time, at this velocity.
  virtual double wall_flow(const Vector& velocity) const = 0;
  virtual double kinetic_energy() const = 0;
  /// What the fluid has done to the wall beyond the work of the load at rest.
  double rescaling_work() const { return rescaling_work_; }

  struct MeshState {
    Points wall;          ///< The displacement that the mesh has there.
    double least_volume;  ///< That a cell has had, over that at rest.
  };
  /// Empty if the mesh is fixed.
  virtual std::optional<MeshState> mesh_state() const = 0;

  virtual double unknowns() const = 0;
  virtual double solves() const = 0;
  virtual double krylov_iterations() const = 0;

 protected:
  void add_rescaling_work(double power, double step) {
    rescaling_work_ += step * (power + std::exchange(rescaling_power_, power)) / 2;
  }
  void keep_rescaling_work(State& state) {
    state.keep("fluid.rescaling_work", rescaling_work_);
    state.keep("fluid.rescaling_power", rescaling_power_);
  }

 private:
  double rescaling_work_ = 0;
  double rescaling_power_ = 0;
};

}  // namespace intima
