#pragma once

#include "intima/core/numerics/curve.h"
#include "intima/core/state.h"
#include "intima/fluid/fluid_settings.h"
#include "intima/linalg/cholesky.h"

namespace intima {

/// The flow in an endless rigid vessel with the section of one end, driven to a given flow rate.
/// It uses the fluid's own elements and time scheme, so it is Womersley's profile for any history
/// of the flow, periodic or not, and enters the vessel without an entrance region. A fluid that
/// thins has the viscosity of the step before.
class DevelopedFlow {
 public:
  /// The elements of a section of any shape.
  struct Section {
    SparseMatrix mass;
    SparseMatrix stiffness;
    Vector areas;
    Vector mobility;  ///< 0 on the wall.
    /// For a shear-thinning fluid: the velocity's derivatives at some points, with as many rows for
    /// each, and the area that each stands for.
    SparseMatrix slopes;
    Vector measures;
  };

  DevelopedFlow(const Curve& section, const FluidSettings& settings, const TimeRule& rule);
  DevelopedFlow(const Section& section, const FluidSettings& settings, const TimeRule& rule);

  /// The velocity at the section's nodes at the end of the next step.
  Vector profile(double flow) const;
  /// In a steady run. For a Newtonian fluid that is the parabola.
  Vector settled(double flow) const { return rheology_.thins() ? profile(flow) : parabolic(flow); }
  Vector parabolic(double flow) const { return flow * parabolic_; }
  /// Level but for the nodes on the walls.
  Vector plug(double flow) const { return flow / areas_.dot(mobility_) * mobility_; }

  /// The section has become wider than at rest by this factor. Flows still count per its area at
  /// rest.
  void widen(double widening);
  void use_rule(const TimeRule& rule);

  /// Starts as if the flow had always been this function of time, with this period.
  void start_from(const std::function<double(double)>& flow, double period);
  void accept_step(double flow) { past_.push(profile(flow)); }
  History<Vector>& past() { return past_; }
  const History<Vector>& past() const { return past_; }
  void checkpoint(State& state, const std::string& name);

 private:
  /// Takes the viscosity from this velocity.
  void factor(const Vector& velocity) const;

  TimeRule rule_;
  Rheology rheology_;
  SparseMatrix friction_;
  SparseMatrix slopes_;
  Vector measures_;
  Vector mobility_;
  Vector areas_;
  SparseMatrix mass_;
  double widening_ = 1;
  mutable Vector factored_for_;
  mutable Cholesky factors_;
  mutable Vector driven_;  ///< The answer to a pressure gradient, with unit flow.
  Vector parabolic_;
  History<Vector> past_;
};

}  // namespace intima
