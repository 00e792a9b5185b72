#pragma once

#include "intima/coupling/coupler.h"
#include "intima/drivers/problems/vessel/sides/own_solvers.h"
#include "intima/drivers/problems/vessel/volume/volume_case.h"

namespace intima {

/// The fluid, the wall and their coupling in three dimensions.
struct VolumeVessel {
  /// `settings` gives the [coupling]. The case must outlive it.
  VolumeVessel(const VolumeCase& description, const Settings& settings);

  /// Puts it near the periodic state at time 0.
  void start_periodic(const VolumeCase& description);
  /// The volume that the wall takes in per pressure, and its displacement under a pressure of 1.
  std::pair<double, Vector> inflation(const VolumeCase& description) const;
  /// Gives a wall that does not move in time the displacement under the fluid's load.
  void settle_wall();
  double energy() const { return fluid.kinetic_energy() + wall.stepper().energy(); }

  VolumeFluid fluid;
  Membrane wall;
  OwnSolvers own;
  Coupler coupler;
};

}  // namespace intima
