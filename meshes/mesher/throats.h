#pragma once

#include "intima/meshes/surfaces/outline.h"

namespace intima {

/// The narrowest section of each place where the vessel widens to both sides within a radius.
std::vector<Outline> find_throats(const SlicedWall& wall);

/// Narrows or widens a remeshed wall round each throat of the given one, to that throat's area.
/// Its rims stay.
void restore_throats(const std::vector<Outline>& throats, const std::vector<Triangle>& triangles,
                     Points& points);

}  // namespace intima
