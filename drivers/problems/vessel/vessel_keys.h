#pragma once

#include "intima/core/settings/key.h"

namespace intima {

Keys vessel_keys();

}  // namespace intima
