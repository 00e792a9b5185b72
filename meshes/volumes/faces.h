#pragma once

#include "intima/meshes/formats/volume_file.h"
#include "intima/meshes/surfaces/shell.h"

namespace intima {

/// Whether the face's name says that it is wall, however flat it is.
bool is_called_wall(const std::string& name);
/// Whether it says that it is a cap, an inlet or an outlet.
bool is_called_end(const std::string& name);

/// The name, with an ending if one of the faces has it already.
std::string unused_name(std::string name, const std::vector<VolumeMesh::Face>& faces);

/// Parts a face that is several caps into NAME_1, NAME_2 and so on. Makes faces of the boundary's
/// triangles that have no tag: cap_1, cap_2 and so on, from the largest down, and wall.
void complete_faces(VolumeFile& read, std::vector<Triangle> untagged);

}  // namespace intima
