#pragma once

#include "intima/core/json.h"
#include "intima/core/settings/settings.h"

namespace intima {

/// As Problem::analyse.
Json analyse_fsi(const Settings& given);

}  // namespace intima
