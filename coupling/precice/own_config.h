#pragma once

#include "intima/coupling/precice/config.h"

namespace intima::precice {

/// For a case without coupling.config: serial implicit coupling of Displacement and Force, to the
/// case's tolerances. The acceleration is preCICE's IQN-ILS with its own defaults, but for the keys
/// of a relaxation that the case gives.
Config own_config(const Settings& settings, int dimension, double step, double displacement_scale);

}  // namespace intima::precice
