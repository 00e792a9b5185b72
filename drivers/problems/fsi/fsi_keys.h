#pragma once

#include "intima/core/settings/key.h"

namespace intima {

Keys fsi_keys();

}  // namespace intima
