#pragma once

#include "intima/core/settings/key.h"

namespace intima {

/// Those that 1D adds to a vessel's.
Keys line_keys();
Keys network_keys();
/// Of a node, a vessel or a face, which a key may give as a whole number.
std::string name_of(const Value& value);

}  // namespace intima
