#pragma once

#include "intima/meshes/surfaces/outline.h"
#include "intima/meshes/surfaces/vessel_surface.h"

namespace intima {

// What tells a vessel's end from a hole, or from a flat part of its wall.

VesselSurface::Finish finish_of(const Shell& shell);

VesselSurface::Cap cap_of(const Shell& shell, const std::vector<int>& loop);

/// Whether the wall at these edges runs into the cap as a tube into its end. Round a hole it lies
/// along the cap.
bool is_steep(const Shell& shell, const std::vector<int>& edges, const VesselSurface::Cap& cap);

/// A ring, such as a step in the wall, is none; nor is a strip, or a flat part that the wall runs
/// on from. One that is `called` an end may be ragged.
bool is_lid(const Shell& shell, const Shell::Patch& patch, bool called = false);

/// Whether a tube of its own width leads to a lid. If not, it is flat by chance, like a facet or
/// the top of an arch in thick slices.
bool ends_a_tube(const SlicedWall& whole, const Shell::Patch& patch, VesselSurface::Finish finish);

}  // namespace intima
