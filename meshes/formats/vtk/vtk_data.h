#pragma once

#include "intima/meshes/formats/cell_file.h"

class vtkDataSet;

// Within the backend. Each throws std::runtime_error.
namespace intima {

/// Checks that the cells and the arrays fit the points.
CellFile cells_from(vtkDataSet& data);

/// vtkPLYReader drops all properties but colours and normals, so this calls the layer below it. A
/// whole number of the faces gives their tags, and the numbers of the vertices are fields.
CellFile load_ply(const std::string& path);

}  // namespace intima
