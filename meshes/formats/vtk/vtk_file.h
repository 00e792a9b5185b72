#pragma once

#include "intima/meshes/formats/vtk/vtk_library.h"

// Each throws InputError.
namespace intima {

CellFile read_with_vtk(const std::filesystem::path& path, const MeshFormat& format,
                       const std::optional<VtkSection>& section = {});
/// The bytes of a .vtu or .vtp file.
CellFile parse_vtk(std::string_view bytes, const std::string& file,
                   const std::optional<VtkSection>& section = {});

}  // namespace intima
