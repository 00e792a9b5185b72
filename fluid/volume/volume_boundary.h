#pragma once

#include "intima/core/surface.h"
#include "intima/fluid/ends/end_settings.h"

namespace intima {

/// A vessel's boundary, and what holds on it. Every rank has all of it.
struct VolumeBoundary {
  Surface wall;
  std::vector<Surface> caps;  ///< The inlets, and then the outlets.
  std::vector<InletSettings> inlets;
  std::vector<OutletSettings> outlets;
};

}  // namespace intima
