#pragma once

#include <string>
#include <vector>

namespace intima {

/// A Medit file, laid out as Gmsh needs it: a row to a line. Gmsh checks no count, and drops prisms
/// and pyramids without a word, so those become hexahedra with repeated corners. Throws InputError,
/// with the line.
std::string medit_rows(const std::string& text, const std::string& file,
                       std::vector<std::string>& warnings);

}  // namespace intima
