#pragma once

#include "intima/coupling/relaxation.h"

namespace intima::python {

/// The relaxation that is registered in Python under this name.
std::unique_ptr<Relaxation> make_strategy(const std::string& name, const Settings& settings);

}  // namespace intima::python
