#pragma once

#include "intima/core/profile.h"
#include "intima/core/vessel_mesh.h"

namespace intima {

struct VesselShape {
  double length = 1;
  Profile radius = 1.0;
  bool axisymmetric = false;
};

struct MeshSize {
  int along = 1;
  int across = 1;
  double grading = 1;       ///< The thickest layer of cells over the thinnest.
  bool both_sides = false;  ///< Thin layers at y = 0 as well, for a no-slip axis.
};

/// Equal cells along the vessel, in layers that thin towards the wall in geometric progression.
VesselMesh graded_mesh(const VesselShape& shape, const MeshSize& size);

/// The lengths that a mesh has to resolve.
struct FlowScales {
  double wavelength = 0;      ///< Of the shortest pulse wave that matters.
  double boundary_layer = 0;  ///< sqrt(2 nu / omega) at the same frequency.
  double feature = 0;         ///< The largest cell that still follows the wall's own features.
  bool separates = false;     ///< Whether the core needs thin layers too.
};

/// A size that resolves the scales to within 1 % with elements of the given degree.
MeshSize automatic_size(const VesselShape& shape, const FlowScales& scales, int degree,
                        bool both_sides);

}  // namespace intima
