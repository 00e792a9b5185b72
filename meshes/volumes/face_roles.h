#pragma once

#include "intima/core/settings/settings.h"
#include "intima/meshes/volume_mesh.h"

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

/// Numbers the points downstream from the inlets, which is the order that the smoother follows.
void number_downstream(const FaceRoles& roles, VolumeMesh& mesh);
Surface surface_of(const VolumeMesh& mesh, const std::vector<FaceRoles::Face>& faces);

}  // namespace intima
