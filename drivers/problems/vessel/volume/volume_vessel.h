#pragma once

#include "intima/drivers/problems/coupled/model.h"

namespace intima {

/// A vessel in three dimensions.
std::unique_ptr<Model> make_volume_vessel(const Settings& settings, const Context& context);

}  // namespace intima
