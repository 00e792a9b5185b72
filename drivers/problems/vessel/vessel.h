#pragma once

#include "intima/coupling/coupler.h"
#include "intima/drivers/problems/vessel/sides/own_solvers.h"
#include "intima/drivers/problems/vessel/vessel_case.h"
#include "intima/fluid/section/fluid.h"
#include "intima/structure/wall.h"

namespace intima {

/// The fluid, the wall and their coupling, in the state that the case starts from.
struct Vessel {
  /// `settings` gives the [coupling].
  Vessel(const VesselCase& description, const Settings& settings, SolverCache* cache = nullptr);

  /// One stage of a steady run: the wall follows each of the fluid's iterations. A moving domain
  /// follows the wall once the flow has its whole inertia.
  void settle();
  double energy() const {
    return fluid.kinetic_energy() + wall.stepper().energy() + fluid.rescaling_work();
  }

  Fluid fluid;
  Wall wall;
  OwnSolvers own;
  Coupler coupler;
};

}  // namespace intima
