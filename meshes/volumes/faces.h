#pragma once

#include "intima/meshes/formats/volume_file.h"

namespace intima {

/// A face is a cap if Surface::unevenness() is within this.
constexpr double cap_flatness = 0.02;
/// A face that a case names as an end may be this uneven.
constexpr double end_flatness = 0.2;

/// Whether the face's name says that it is wall, however flat it is.
bool is_called_wall(const std::string& name);

/// Parts a face that is several caps into NAME_1, NAME_2 and so on. Makes faces of the boundary's
/// triangles that have no tag: cap_1, cap_2 and so on, from the largest down, and wall.
void complete_faces(VolumeFile& read, std::vector<Triangle> untagged);

}  // namespace intima
