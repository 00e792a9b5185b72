#pragma once

#include <optional>

#include "intima/fluid/volume/flow_system.h"
#include "intima/linalg/frontal/whole_factors.h"

namespace intima {

/// Where the nodes of a surface lie in this rank's part.
struct SurfaceInPart {
  SurfaceInPart(const Surface& surface, const MeshPart& part);

  Index size = 0;           ///< Of the whole surface.
  std::vector<int> owned;   ///< The part's numbers of those that it owns, rising.
  std::vector<int> nodes;   ///< The same, and then the ghosts.
  std::vector<int> places;  ///< The surface's numbers of `nodes`.
};

/// A thin wall's law ties its shape to the traction, so it takes a force on the moved wall as that
/// of the same traction on the wall at rest: turned back with the normal, and scaled with the area.
class LoadAtRest {
 public:
  /// Until this is called, loads stay as they are.
  void take_shape(const Surface& rest, const Surface& moved);
  void apply(Points& forces) const;
  void undo(Points& forces) const;

 private:
  std::vector<Eigen::Matrix3d> maps_;
};

/// The wall's equation under a Robin condition,  coefficient * v - load = data,  in x, y and z at
/// each of its nodes. Every rank has all of it.
class RobinWall {
 public:
  /// The first two are as for FluidParticipant::use_robin(). `fluid` is about the fluid's own
  /// force per velocity at each node.
  RobinWall(const SparseMatrix& mapping, const SparseMatrix& coefficient, Vector fluid);

  /// The velocity under a force, with the fluid beside the wall at rest.
  Points answer(Points force) const;
  /// Takes away the part along which a node is held.
  void project(Points& vectors) const;
  const SparseMatrix& coefficient() const { return coefficient_; }
  const Vector& fluid() const { return fluid_; }

 private:
  SparseMatrix coefficient_;
  Vector fluid_;
  std::vector<std::pair<Index, Eigen::Matrix3d>> partly_held_;
  std::optional<WholeFactors> factors_;
};

}  // namespace intima
