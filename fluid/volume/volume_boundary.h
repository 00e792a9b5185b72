#pragma once

#include "intima/core/ends/end_settings.h"
#include "intima/meshes/surface.h"

namespace intima {

/// A vessel's boundary, and what holds on it. Every rank has all of it.
struct VolumeBoundary {
  /// The direction in which the vessel leaves through a cap.
  Point3 axis(std::size_t cap) const { return axes.empty() ? caps[cap].normal() : axes[cap]; }
  /// The vessel's there, square to that. A cap that is cut on a slant is larger.
  double section_area(std::size_t cap) const {
    return caps[cap].area() * (axes.empty() ? 1 : axes[cap].dot(caps[cap].normal()));
  }

  Surface wall;
  std::vector<Surface> caps;  ///< The inlets, and then the outlets.
  std::vector<InletSettings> inlets;
  std::vector<OutletSettings> outlets;
  std::vector<Point3> axes;  ///< Empty where each is the normal.
};

}  // namespace intima
