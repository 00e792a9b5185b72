#pragma once

#include "intima/waves/schemes/wave_interface.h"

namespace intima {

/// The longest stable leap-frog step of a medium alone: 2 / sqrt(the largest eigenvalue of M^-1 K).
double step_limit(const WaveParticipant& medium);

/// The longest step, up to `uncoupled`, for which the explicit scheme's energy stays positive.
double explicit_step_limit(const WaveParticipant& fluid, const WaveParticipant& solid,
                           const WaveInterface& interface, double uncoupled);

}  // namespace intima
