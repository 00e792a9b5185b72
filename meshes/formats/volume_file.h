#pragma once

#include <string>
#include <vector>

#include "intima/meshes/volume_mesh.h"

namespace intima {

/// A volume mesh as its file has it: every number names a point, and nothing else is checked. A
/// surface is one without cells, in which a face may have no name.
struct VolumeFile {
  static constexpr const char* curved_warning =
      "its cells are curved, and only their corners are used.";

  bool is_surface() const { return mesh.cells.empty(); }
  /// Adds the triangle to the face with this number, and makes that face if need be.
  void add_triangle(int number, const Triangle& triangle, const std::string& name = "");

  std::string file;
  VolumeMesh mesh;
  std::vector<std::size_t> cell_tags;  ///< Empty if the cells count from 1.
  std::vector<std::string> warnings;   ///< About what is left unused.
  bool centimetres_are_usual = false;  ///< Among the users of its format.

 private:
  std::map<int, std::size_t> faces_by_number_;
};

}  // namespace intima
