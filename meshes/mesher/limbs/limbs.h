#pragma once

#include "intima/meshes/mesher/limbs/tracing.h"
#include "intima/meshes/surfaces/cutting.h"

namespace intima {

/// A plain tube that runs from a cap to a junction or a sac, or else to the only other cap.
struct Limb {
  std::size_t cap = 0;
  std::vector<TubeSection> sections;  ///< From the cap inwards, one cell apart.
  std::optional<Cut> cut;             ///< At the last of them. None if that is the other cap.
};

/// `wall` is the surface's. The cells are `length` long where the vessel is as wide as its largest
/// cap, and shorter where it is narrower or its wall slopes. A section lies in each throat. Throws
/// std::length_error past the most sections.
std::vector<Limb> find_limbs(const VesselSurface& surface, const SlicedWall& wall, double length,
                             double steepest, double most_sections);

}  // namespace intima
