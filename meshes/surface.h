#pragma once

#include <Eigen/Geometry>

#include <array>
#include <string>
#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

using Triangle = std::array<int, 3>;

/// A part of a volume's boundary, with linear elements on its triangles.
struct Surface {
  Surface() = default;
  /// The corners count in `all`. The surface keeps only the points that they name, in that order.
  Surface(const Points& all, std::vector<Triangle> corners);

  /// Keeps the triangles, and gives the points other places.
  void move_to(Points places);

  Index size() const { return points.cols(); }
  /// The surface's own number for a point of the volume, or -1.
  int find(int node) const;
  /// The triangle's normal times its area.
  Point3 area_vector(const Triangle& triangle) const;
  /// Of the three shape functions, as columns.
  Eigen::Matrix3d gradients(const Triangle& triangle) const;
  SparseMatrix mass_matrix() const;
  SparseMatrix stiffness_matrix() const;
  /// 0 at the nodes on the rim, and 1 at the others.
  Vector inside() const;

  double area() const { return areas.sum(); }
  Point3 centre() const { return points * areas / area(); }
  Point3 normal() const { return fluxes.rowwise().sum().normalized(); }
  /// Of the circle with the same area.
  double radius() const;
  /// The largest distance from the mean plane, over the radius.
  double unevenness() const;

  std::vector<int> nodes;  ///< The volume's numbers of the points, rising.
  Points points;
  std::vector<Triangle> triangles;
  Vector areas;   ///< The integral of each shape function.
  Points fluxes;  ///< The same, times the normal.
};

/// "(0.1, 0, 2.5)", for a message.
std::string point_text(const Point3& point);

}  // namespace intima
