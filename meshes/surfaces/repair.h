#pragma once

#include "intima/meshes/formats/volume_file.h"
#include "intima/meshes/surfaces/shell.h"

namespace intima {

/// Merges a surface's points that lie in one place or nearly so, drops the triangles that have no
/// area by that, are there twice or hang on as flaps, and turns the others to face outwards. The
/// faces lose their triangles to the shell, and `face_of` gets the face of each. Throws InputError,
/// with the place.
Shell repair_surface(VolumeFile& read, std::vector<int>& face_of);

/// Throws InputError: "FILE: at (x, y, z), FAULT".
[[noreturn]] void refuse_at(const std::string& file, const Point3& place, const std::string& fault);

}  // namespace intima
