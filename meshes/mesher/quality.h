#pragma once

#include "intima/meshes/volume_mesh.h"

namespace intima {

/// Angles are between two sides of a cell, in degrees.
struct MeshQuality {
  explicit MeshQuality(const VolumeMesh& mesh);

  double volume = 0;
  double least_angle = 180;
  double largest_angle = 0;
  Point3 worst_place = Point3::Zero();  ///< Of the cell with the least angle.
};

/// Moves the nodes that are on no face, until the sine of each angle of each cell reaches that
/// cell's goal or can rise no further. A cell that is inside out has a negative sine.
void polish(VolumeMesh& mesh, const std::vector<float>& goals);

}  // namespace intima
