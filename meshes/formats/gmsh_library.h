#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace intima {

/// What Gmsh's library finds in a mesh file.
struct GmshModel {
  /// The elements of one type in one entity.
  struct Block {
    struct Shape {
      int dimension = 0;
      int entity = 0;
      int corners = 0;
      int order = 1;
      int nodes = 0;
    };
    Shape shape;
    std::vector<int> groups;
    std::vector<std::size_t> elements;
    std::vector<std::size_t> nodes;  ///< Of each element: the corners, then each edge's, then more.
  };

  std::vector<std::size_t> nodes;
  std::vector<double> coordinates;
  std::vector<Block> blocks;
  std::map<std::pair<int, int>, std::string> names;  ///< By a group's dimension and number.
};

struct GmshJob {
  /// Gmsh knows a format by its ending. The bytes of a .msh file must start with $MeshFormat or
  /// $NOD: Gmsh would run any other text as a script.
  std::string ending = ".msh";
  /// In formats 1 and 2 each element names its own group, which this asks to go by.
  bool by_element = false;
  bool is_cad = false;  ///< Asks to cover the model's surface with triangles.
};

/// The library is called in a child process, because a damaged file can crash it, or make it loop
/// or take all memory. Throws InputError, without a place, with what Gmsh has to say.
GmshModel load_with_gmsh(std::string_view bytes, const GmshJob& job);

}  // namespace intima
