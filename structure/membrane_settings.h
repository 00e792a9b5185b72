#pragma once

#include <map>

#include "intima/structure/membrane.h"

namespace intima {

/// The triangles of a wall that one table of the case is for.
struct WallRegion {
  std::string section;  ///< "wall" or "wall.NAME".
  std::size_t first = 0;
  std::size_t count = 0;
};

/// The material of each triangle. An expression may use x, y, z, the local radius r, and the
/// `fields`, which have a value at each node. Damping is read only if the wall `moves`.
std::vector<MembraneSettings::Material> read_materials(
    const Settings& settings, const Surface& surface, const std::vector<WallRegion>& regions,
    const Vector& radii, const std::map<std::string, Vector>& fields, WallLaw law, bool moves);

}  // namespace intima
