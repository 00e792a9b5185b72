#pragma once

#include "intima/drivers/problems/vessel/vessel_record.h"

namespace intima {

/// A vessel in 2D or 3D as a part of a network, which takes its steps in place of the run loop.
class Resolved {
 public:
  virtual ~Resolved() = default;

  /// Solves the step from the accepted state, for an inflow and the pressure beyond each outlet.
  /// Returns the inlet's mean pressure, and each outflow. Throws SimulationFailure.
  virtual Vector try_step(int step, const Vector& given) = 0;
  virtual void accept_step(int step) = 0;
  virtual const VesselRecord& measurements() const = 0;
};

/// Makes a steady run of a vessel such a part. Its one step is all of its stages.
template <typename Steady>
class SteadyResolved : public Steady, public Resolved {
 public:
  using Steady::Steady;

  Vector try_step(int /*step*/, const Vector& given) override {
    this->vessel_.fluid.hold_ends(given);
    for (int stage = 1; stage == 1 || !this->settled(); ++stage) this->advance(stage);
    const Eigen::MatrixX2d ends = this->ends();
    Vector answer = ends.col(0);
    answer[0] = ends(0, 1);
    return answer;
  }
  void accept_step(int /*step*/) override {}
  const VesselRecord& measurements() const override { return this->monitor_; }
};

}  // namespace intima
