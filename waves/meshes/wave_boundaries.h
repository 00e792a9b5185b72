#pragma once

#include "intima/waves/meshes/wave_geometry.h"

namespace intima {

/// The condition of the mesh's named curve that the arc lies along, if any.
std::optional<WaveBoundary> named_condition(const ImportedMedia& media, const Arc& arc);

/// Lets the named curves of an imported mesh overrule geometry.boundary on the sides of the box.
void apply_named_sides(const Settings& settings, WaveGeometry& geometry);

/// Sorts the outline of each medium into its interface and its boundary, with their conditions.
/// Throws InputError if the media do not touch, overlap, or have an edge without a condition.
void find_boundaries(const WaveGeometry& geometry, std::array<WaveMesh, 2>& meshes);

/// Warns of named curves that are on no boundary.
void tell_of_idle_curves(const Settings& settings, const WaveGeometry& geometry,
                         const std::array<WaveMesh, 2>& meshes);

}  // namespace intima
