#pragma once

#include "intima/drivers/simulation.h"

namespace intima {

/// Merges the points of a field on triangles until it has no more of those than given. The points
/// before `apart` stay apart from the rest, and first. Returns the means that give the new points.
SparseMatrix merge_nearby_points(Field& field, std::size_t most_triangles, Index apart = 0);

/// A field on triangles as surface.js draws it. Nearby points of a large one are merged, so that
/// the page stays small.
class SurfaceView {
 public:
  explicit SurfaceView(const Field& field);

  /// The triangles, and their points as whole numbers from -2000 to 2000.
  Json shape() const;
  /// Whole numbers from 0 to 255, which span all but the outer hundredths of the values.
  Json quantity(const std::string& label, const Vector& values) const;
  /// A name at a point of the field's space.
  Json mark(const std::string& name, const Eigen::Vector3d& point) const;

 private:
  Eigen::Vector3d middle_;
  double scale_ = 1;
  SparseMatrix means_;  ///< From the field's points to the view's.
  Eigen::Matrix3Xd points_;
  std::vector<int> corners_;
};

}  // namespace intima
