#pragma once

#include "convert.h"

namespace intima::python {

/// What lets a class in Python register as a relaxation, a wall or a fluid.
void bind_plugins(py::module_& module);

}  // namespace intima::python
