#pragma once

#include <optional>

#include "intima/core/settings/settings.h"
#include "intima/meshes/vessels/graded_mesh.h"

namespace intima {

/// The [geometry] of a case: a built-in shape that still has to be meshed, or a Gmsh mesh.
struct VesselGeometry {
  VesselShape shape;
  double start = 0;  ///< x at the inlet.
  std::optional<VesselMesh> imported;
  std::optional<SolidMesh> solid;  ///< Still to be attached to the fluid's mesh.

  double end() const { return start + shape.length; }
};

Keys vessel_geometry_keys();
VesselGeometry read_vessel_geometry(const Settings& settings);
/// With `has_solid`, the case's files may also hold a thick wall.
VesselGeometry read_vessel_geometry(const Settings& settings, bool has_solid);
/// The key that names the file of such a wall.
std::string solid_file_key(const Settings& settings);

/// The [mesh] of a case, with `automatic` where it is silent.
MeshSize read_mesh_size(const Settings& settings, const MeshSize& automatic);

}  // namespace intima
