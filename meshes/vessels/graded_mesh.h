#pragma once

#include <array>

#include "intima/core/settings/profile.h"
#include "intima/meshes/vessel_mesh.h"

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
  /// How many times shorter the cells start at the inlet and at the outlet.
  std::array<double, 2> end_refinement = {1, 1};
};

/// Layers that thin towards the wall in geometric progression. Along the vessel the cells are
/// equal, except near a refined end.
VesselMesh graded_mesh(const VesselShape& shape, const MeshSize& size);

/// The lengths that a mesh has to resolve.
struct FlowScales {
  double wavelength = 0;      ///< Of the shortest pulse wave that matters.
  double boundary_layer = 0;  ///< sqrt(2 nu / omega) at the same frequency.
  double feature = 0;         ///< The largest cell that still follows the wall's own features.
  bool separates = false;     ///< Whether the core needs thin layers too.
  /// The largest cell at the inlet and at the outlet, or 0 where the end sets none.
  std::array<double, 2> end_feature = {0, 0};
};

/// A size that resolves the scales to within 1 % with elements of the given degree.
MeshSize automatic_size(const VesselShape& shape, const FlowScales& scales, int degree,
                        bool both_sides);

}  // namespace intima
