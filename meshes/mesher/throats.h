#pragma once

#include "intima/meshes/surfaces/outline.h"

namespace intima {

struct Throat {
  Outline outline;
  double fineness = 1;  ///< The size of the cells at its edge, over that by default.
};

/// The narrowest section of each place where the vessel widens to both sides within a radius.
std::vector<Throat> find_throats(const SlicedWall& wall);

/// Narrows or widens a remeshed wall round each throat of the given one, to that throat's area. Its
/// rims stay. Cells that are too large wear a sharp edge away; such a throat gets a smaller
/// fineness, and the result tells whether none did.
bool restore_throats(std::vector<Throat>& throats, const std::vector<Triangle>& triangles,
                     Points& points);

}  // namespace intima
