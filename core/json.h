#pragma once

#include <nlohmann/json_fwd.hpp>

namespace intima {

using Json = nlohmann::ordered_json;

}  // namespace intima
