#pragma once

#include <map>
#include <set>

#include "intima/meshes/formats/gmsh_file.h"

namespace intima {

/// In the order of Boundary.
inline const std::vector<std::string> vessel_curves = {"inlet", "outlet", "wall", "axis"};

/// The part of a Gmsh mesh that holds blood, and its boundary. Vertices are the file's points.
struct Lumen {
  using Edge = std::pair<int, int>;  ///< The lower vertex first.

  std::vector<const GmshFile::Cell*> cells;
  std::array<std::set<Edge>, 4> boundaries;
};

/// Every physical curve and surface becomes part of the lumen, or is named in a warning. Throws
/// InputError unless the four curves make up the boundary.
Lumen find_lumen(const GmshFile& source, std::vector<std::string>& warnings);
/// With `has_solid`, the other surfaces are the wall, and no warning calls them unused.
Lumen find_lumen(const GmshFile& source, std::vector<std::string>& warnings, bool has_solid);

/// Whether a surface of this name holds blood.
bool says_blood(const std::string& name);

}  // namespace intima
