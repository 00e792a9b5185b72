#pragma once

#include "intima/core/numerics/cholesky.h"
#include "intima/core/numerics/curve.h"
#include "intima/core/state.h"
#include "intima/fluid/fluid_settings.h"

namespace intima {

/// The flow in an endless rigid vessel with the section of one end, driven to a given flow rate.
/// It uses the fluid's own elements and time scheme, so it is Womersley's profile for any history
/// of the flow, periodic or not, and enters the vessel without an entrance region.
class DevelopedFlow {
 public:
  /// The elements of a section of any shape.
  struct Section {
    SparseMatrix mass;
    SparseMatrix stiffness;
    Vector areas;
    Vector mobility;  ///< 0 on the wall.
  };

  DevelopedFlow(const Curve& section, const FluidSettings& settings, const TimeRule& rule);
  DevelopedFlow(const Section& section, const FluidSettings& settings, const TimeRule& rule);

  /// The velocity at the section's nodes at the end of the next step.
  Vector profile(double flow) const;
  Vector parabolic(double flow) const { return flow * parabolic_; }
  /// Level but for the nodes on the walls.
  Vector plug(double flow) const { return flow / areas_.dot(mobility_) * mobility_; }

  void accept_step(double flow) { past_.push(profile(flow)); }
  History<Vector>& past() { return past_; }
  const History<Vector>& past() const { return past_; }
  void checkpoint(State& state, const std::string& name);

 private:
  TimeRule rule_;
  Vector mobility_;
  Vector areas_;
  SparseMatrix mass_;
  Cholesky factors_;
  Vector driven_;  ///< The answer to a pressure gradient, with unit flow.
  Vector parabolic_;
  History<Vector> past_;
};

}  // namespace intima
