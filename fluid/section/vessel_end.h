#pragma once

#include "intima/fluid/ends/developed_flow.h"
#include "intima/fluid/section/trace.h"

namespace intima {

/// The inlet or the outlet as the flow sees it. Velocities and flows here count inwards.
class VesselEnd {
 public:
  VesselEnd(const Trace& trace, const Point& outward, const Space<2>& space,
            const FluidSettings& settings, const TimeRule& rule);

  /// The inward velocity of a local solution at the end's nodes.
  Vector velocity(const Vector& solution) const;
  /// Adds inward values at the end's nodes to a local vector.
  void add_to(Vector& local, const Vector& values) const;
  /// Diagonal entries for the end's nodes, as this rank's part of a matrix on the velocity's nodes.
  SparseMatrix diagonal(const Vector& values) const;
  void add_diagonal(SparseMatrix& matrix, const Vector& values) const;
  /// The same for a force, as this rank's part.
  void add_force(Vector& local, const Vector& values) const;

  /// On a moving domain: the end's length over that at rest. Its profiles stretch with it.
  void widen(double widening);
  const Vector& areas() const { return areas_; }
  void accept_step(double flow) { developed_.accept_step(flow / area_ratio_); }
  /// What the settings of an inlet prescribe at the end of the next step.
  Vector inflow(const InletSettings& inlet, double time) const;
  /// Steady developed flow at the same rate.
  Vector parabola_of(const Vector& velocity) const {
    return developed_.parabolic(trace_.areas().dot(velocity));
  }
  /// The same, also for a shear-thinning fluid.
  Vector settled_of(const Vector& velocity) const {
    return developed_.settled(trace_.areas().dot(velocity));
  }
  DevelopedFlow& developed() { return developed_; }
  const DevelopedFlow& developed() const { return developed_; }

 private:
  const Trace& trace_;
  int n_nodes_;
  SparseMatrix restriction_;
  SparseMatrix owned_restriction_;
  Vector owned_;
  bool no_slip_axis_;
  DevelopedFlow developed_;
  double area_ratio_ = 1;
  Vector areas_;
};

}  // namespace intima
