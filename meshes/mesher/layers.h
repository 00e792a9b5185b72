#pragma once

#include "intima/meshes/mesher/remesh.h"
#include "intima/meshes/volume_mesh.h"
#include "intima/meshes/volumes/stacking.h"

namespace intima {

/// The thickness of a layer over the length of the wall's edges. Layer 0 is at the wall.
double layer_thickness(int layer, int layers);

/// For a whole tube with so many cells in a radius.
Disc disc_with_layers(double cells, int layers);

/// Prisms inside the wall, each cut into three tetrahedra. With n nodes on the wall, node i + k n
/// lies k layers below node i. The cells come layer by layer, and there is a face for each cap,
/// with the ring that the layers make on it. Where the prisms would be crushed, they are thinner.
VolumeMesh grow_layers(const EvenWall& wall, const std::vector<VesselSurface::Cap>& caps,
                       int layers);

}  // namespace intima
