#pragma once

#include <optional>

#include "intima/linalg/graph.h"
#include "intima/meshes/volume_mesh.h"

namespace intima {

/// A plane cut through one vessel, as weights on the nodes of the mesh.
struct CrossSection {
  Point3 position;
  Point3 normal;  ///< Downstream.
  double area = 0;
  std::vector<int> cells;
  std::map<int, double> over_area;  ///< For the mean over the section.
  std::map<int, double> round_rim;  ///< For the mean round it.
};

/// The section of a flat face.
CrossSection section_of_cap(const Surface& cap, bool inlet);

/// Finds sections in a mesh whose points are numbered downstream. Both arguments must outlive it.
class SectionFinder {
 public:
  SectionFinder(const VolumeMesh& mesh, const Surface& wall);

  /// Of the sections through the point whose rim is all wall, the one of least area. Empty if the
  /// point is outside.
  std::optional<CrossSection> smallest_through(const Point3& position) const;

 private:
  /// Its area is infinite if it leaves the vessel by a cap.
  CrossSection cut(const Point3& position, const Point3& normal, int first_cell,
                   bool with_weights) const;

  const VolumeMesh& mesh_;
  const Surface& wall_;
  Graph cells_around_;
  Graph wall_around_;
  std::vector<bool> in_cap_;  ///< For each point: whether it is on the boundary but not the wall.
  mutable std::vector<bool> seen_;
};

}  // namespace intima
