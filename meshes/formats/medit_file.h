#pragma once

#include "intima/meshes/formats/volume_file.h"

namespace intima {

/// Reads the text of a .mesh file. Throws InputError with the file's name and the line.
VolumeFile parse_medit(const std::string& text, const std::string& file);

}  // namespace intima
