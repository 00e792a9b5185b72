#pragma once

#include <map>
#include <string>
#include <vector>

#include "intima/core/numerics/graph.h"
#include "intima/core/surface.h"

namespace intima {

/// A .vtu or .vtp file. Its cells name only points that it has.
struct VtkFile {
  struct Array {
    Vector values;
    bool whole = false;  ///< Whether its type is an integer.
  };
  /// VTK's numbers.
  enum Type {
    triangle = 5,
    strip = 6,
    polygon = 7,
    quadrilateral = 9,
    tetrahedron = 10,
    quadratic_triangle = 22,
    quadratic_tetrahedron = 24
  };

  Points points;
  Graph cells;
  std::vector<int> types;
  // Those with one component.
  std::map<std::string, Array> point_data;
  std::map<std::string, Array> cell_data;
  /// By their tags, from the field data that are called face:NAME.
  std::map<int, std::string> face_names;
};

/// Reads text, inline or appended data, raw or in base64, plain or through zlib. Throws InputError.
VtkFile parse_vtk(std::string_view bytes, const std::string& file);

/// The name of each face in the text of SimVascular's .mdl file, by its number.
std::map<int, std::string> parse_face_names(std::string_view text, const std::string& file);

}  // namespace intima
