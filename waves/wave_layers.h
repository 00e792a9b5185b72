#pragma once

#include "intima/waves/wave_case.h"

namespace intima {

Keys layer_keys();
/// Sizes the absorbing layers, once the case has its cells and degrees. `solid_speed` is that of
/// the solid's fastest wave.
void choose_layers(const Settings& settings, WaveCase& waves, double solid_speed);

}  // namespace intima
