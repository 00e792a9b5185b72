#pragma once

#include "intima/core/settings/settings.h"
#include "intima/meshes/mesher/mesher.h"
#include "intima/meshes/surfaces/ends/capping.h"

namespace intima {

EndChoices read_end_choices(const Settings& settings);
/// The surface of geometry.file, closed, in its file's unit.
VesselSurface read_vessel_surface(const Settings& settings, VolumeFile file);

/// The [mesh] of a case, for this surface. `scale` turns its lengths into the case's.
MeshingPlan read_meshing_plan(const Settings& settings, const VesselSurface& surface, double scale);

}  // namespace intima
