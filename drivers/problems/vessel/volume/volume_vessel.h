#pragma once

#include "intima/coupling/coupler.h"
#include "intima/drivers/problems/vessel/sides/own_solvers.h"
#include "intima/drivers/problems/vessel/volume/volume_case.h"

namespace intima {

/// The fluid, the wall and their coupling in three dimensions.
struct VolumeVessel {
  /// `settings` gives the [coupling]. The case must outlive it.
  VolumeVessel(const VolumeCase& description, const Settings& settings);

  /// Puts it near the periodic state at time 0. Throws SimulationFailure.
  void start_periodic(const VolumeCase& description);
  /// The volume that the wall takes in per pressure, and its displacement under a pressure of 1.
  std::pair<double, Vector> inflation(const VolumeCase& description) const;
  /// That of a pressure of 1.
  Vector unit_load(const VolumeCase& description) const;
  /// As VolumeFluid::settle(). The wall then has the displacement under the fluid's load.
  bool settle(int most, std::vector<double>& changes, const std::function<bool()>& stops);
  double energy() const {
    return fluid.kinetic_energy() + wall.stepper().energy() + fluid.rescaling_work();
  }

  VolumeFluid fluid;
  Membrane wall;
  OwnSolvers own;
  Coupler coupler;
};

}  // namespace intima
