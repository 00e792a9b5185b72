#pragma once

#include "intima/core/settings/settings.h"
#include "intima/core/volume_mesh.h"

namespace intima {

/// What the case makes of each face of a mesh.
struct FaceRoles {
  struct Face {
    std::size_t index = 0;  ///< In the mesh.
    std::string name;
    std::string table;  ///< What the case calls it: its name or its number.
  };

  static std::vector<std::string> tables_of(const std::vector<Face>& faces);

  std::vector<Face> inlets;
  std::vector<Face> outlets;
  std::vector<Face> walls;
};

/// Throws InputError for a table that names no face, and for a cap without a condition.
FaceRoles assign_faces(const Settings& settings, const VolumeMesh& mesh);

}  // namespace intima
