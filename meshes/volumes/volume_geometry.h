#pragma once

#include "intima/meshes/formats/volume_file.h"
#include "intima/meshes/vessels/graded_mesh.h"
#include "intima/meshes/volumes/built_in.h"

namespace intima {

/// The keys of [geometry] and [mesh] that a vessel has for three dimensions.
Keys volume_geometry_keys();

/// Whether the case is in three dimensions, as far as that shows without reading a Gmsh file.
bool is_volume(const Settings& settings);
/// Whether it is in 1D.
bool is_line(const Settings& settings);
/// 1, 2 or 3. Where the case leaves it open, the cells of its mesh decide.
int dimension_of(const Settings& settings);

/// The mesh of geometry.file, checked, and in the case's units.
VolumeMesh read_volume_mesh(const Settings& settings, VolumeFile read);

/// The built-in shape, checked.
VolumeMesh shape_mesh(const Settings& settings, const CellSizes& sizes);
/// The length of vessel that the built-in shape has in all.
double shape_length(const Settings& settings);
/// Few cells, to learn from what the case needs.
CellSizes sketch_sizes(const Settings& settings);
/// The [mesh] of a case. Where it is silent, the sizes resolve these scales.
CellSizes read_cell_sizes(const Settings& settings, const FlowScales& flow);

}  // namespace intima
