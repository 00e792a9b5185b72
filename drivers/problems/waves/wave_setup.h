#pragma once

#include "intima/drivers/timeline.h"
#include "intima/waves/wave_case.h"

namespace intima {

Keys wave_keys();
WaveCase read_wave_case(const Settings& settings);

/// Chooses the step, or refuses one over the limit. May add a warning to the case.
Timeline read_wave_timeline(const Settings& settings, WaveCase& waves,
                            const WaveCoupler::Limits& limits, double fixed_step);

}  // namespace intima
