#pragma once

#include "intima/meshes/mesher/limbs/limbs.h"
#include "intima/meshes/volumes/stacking.h"

namespace intima {

// A limb is filled by carrying one cross-section's triangles through all its sections. So every
// cell has an edge along the vessel, and linear elements hold a developed flow exactly, at any
// Reynolds number. Each section keeps its area. The wall's triangles are added to `wall`.

/// Carries the mesh's face for the limb's cap from the cut, where it has this rim, out to the cap.
/// Throws InputError, without a place, if it does not fit the cut.
void sweep_from_cut(const Limb& limb, const std::vector<int>& rim, VolumeMesh& mesh,
                    std::vector<Triangle>& wall);

/// Fills a limb that is the whole vessel. The mesh has a face for each cap, and nothing else.
void sweep_disc(const Limb& limb, const Disc& disc, VolumeMesh& mesh, std::vector<Triangle>& wall);

}  // namespace intima
