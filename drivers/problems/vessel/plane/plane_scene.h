#pragma once

#include "intima/drivers/problems/plan/vessel_model.h"
#include "intima/drivers/simulation.h"
#include "intima/fluid/section/fluid.h"

namespace intima {

/// The wall over the pressure field, or over a steady flow's velocity, sampled for the report.
class PlaneScene {
 public:
  /// Without a fluid it shows the wall alone.
  PlaneScene(const VesselModel& model, const Curve& wall, const Fluid* fluid);

  const Scene& scene() const { return scene_; }
  /// `displacement` is the wall's, along its normal.
  Vector frame(const Vector& displacement) const;

 private:
  const Fluid* fluid_;
  double offset_;
  Scene scene_;
  SparseMatrix line_;
  SparseMatrix picture_;
};

}  // namespace intima
