#pragma once

#include "intima/core/settings/settings.h"
#include "intima/waves/media/spectral_medium.h"

namespace intima {

/// dp/dt + density * sound_speed^2 * (div v - source) = 0,  density * dv/dt + grad p = 0.
struct AcousticFluid {
  double density = 1;
  double sound_speed = 1;

  double bulk_modulus() const { return density * sound_speed * sound_speed; }
};

Keys acoustic_keys();
AcousticFluid read_acoustic_fluid(const Settings& settings);

/// The primal formulation, whose rate is the pressure.
std::unique_ptr<WaveParticipant> make_primal_fluid(const AcousticFluid& fluid,
                                                   const MediumSetup& setup);
/// The dual formulation, whose rate is the velocity. It takes a plane rectangle above the solid.
std::unique_ptr<WaveParticipant> make_dual_fluid(const AcousticFluid& fluid,
                                                 const MediumSetup& setup);

/// For the widest vectors that this processor has, or else for none.
SweepKernel acoustic_kernel(int dimension, bool vectorised);

}  // namespace intima
