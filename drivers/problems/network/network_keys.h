#pragma once

#include "intima/core/settings/key.h"

namespace intima {

/// Those that 1D adds to a vessel's.
Keys line_keys();
Keys network_keys();

}  // namespace intima
