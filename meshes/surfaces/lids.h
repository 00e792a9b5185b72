#pragma once

#include "intima/meshes/surfaces/shell.h"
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

/// A stricter test, for a patch that may be flat by chance: it is round, and a tube leads to it.
bool ends_a_tube(const Shell& shell, const Shell::Patch& patch);

/// The flat ends that turn into the wall without a corner, among the triangles of groups from 0 up.
std::vector<Shell::Patch> lids_with_soft_rims(const Shell& shell, const std::vector<int>& groups);

}  // namespace intima
