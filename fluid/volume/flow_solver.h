#pragma once

#include "intima/core/state.h"
#include "intima/fluid/volume/pressure_model.h"
#include "intima/fluid/volume/smoother.h"
#include "intima/fluid/volume/wall_rows.h"

namespace intima {

/// Solves a FlowSystem by GMRES, in single precision, on residuals in double. The preconditioner
/// takes the pressure's long waves first, then the wall, and then smooths what is left, as in
/// Wallis's constrained pressure residual method. It stands on the left, so what GMRES measures is
/// an estimate of the error.
class FlowSolver {
 public:
  /// The sizes that the errors of velocity and pressure are relative to: the largest root mean
  /// squares so far.
  struct Scales {
    double velocity = 0;
    double pressure = 0;
  };
  /// A solve ends at an error below the tolerance and below `reduction` times the first; or below
  /// `enough`.
  struct Goal {
    double tolerance = 0;
    double reduction = 1;
    double enough = 1e-14;
  };

  /// `held` are the nodes whose velocity is given, those of the wall among them. With `robin`, the
  /// wall's velocity is solved for too, under the load at rest. `rate` is that of the fluid's
  /// inertia.
  FlowSolver(const FlowSystem& system, const Surface& surface, const SurfaceInPart& wall,
             const std::vector<bool>& held, const RobinWall* robin, const LoadAtRest& at_rest,
             double rate);

  /// To be called when the system's values have changed.
  void refresh() { smoother_.factor(); }
  /// Improves the state, and returns the number of iterations. `data` is that of the Robin
  /// condition. `accepted` is a residual to leave as it is, or empty. Throws SimulationFailure.
  int solve(Vector& state, const Points& data, const Vector& accepted, const Goal& goal,
            Scales& scales);
  /// That of the system, with the Robin condition in the wall's rows.
  Vector residual(const Vector& state, const Points& data) const;
  /// On the whole wall.
  Points wall_velocity(const Vector& state) const;
  /// The size of a change of the state, by the scales.
  double size_of(const Vector& change, const Scales& scales) const;

 private:
  /// Turns work_ into a correction, with the ports' part in `ports`.
  void precondition(Vector& ports);
  Vector first_correction(const Vector& state, const Points& data, const Vector& accepted);
  Vector apply(const Vector& direction);
  /// A correction as GMRES has it: the owned nodes and the ports, with the pressures weighted.
  Vector packed(const Vector& ports) const;
  void widen(const Vector& state, Scales& scales) const;
  Eigen::Array2d root_mean_squares(const Vector& state) const;
  double port_weight() const;

  const FlowSystem& system_;
  const SurfaceInPart& wall_;
  const RobinWall* robin_;
  const LoadAtRest& at_rest_;
  Smoother smoother_;
  PressureModel pressure_model_;
  double velocity_per_pressure_;  ///< What a difference of pressure drives through the vessel.
  double weight_ = 1;
  Singles x_;
  Singles work_;
  Eigen::VectorXf pressure_;
};

}  // namespace intima
