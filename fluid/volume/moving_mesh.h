#pragma once

#include "intima/core/state.h"
#include "intima/fluid/volume/mesh_motion.h"

namespace intima {

/// The copies of a part and of its boundary that a MovingMesh keeps up to date.
struct MovedGeometry {
  MeshPart part;
  VolumeBoundary boundary;
};

/// A mesh of tetrahedra as it follows the wall.
class MovingMesh {
 public:
  /// How far the mesh is from rest.
  struct Shape {
    Points wall;
    NodeValues nodes;
  };

  /// Keeps all four references. The system is on `moved`, which is still at rest.
  MovingMesh(const MeshPart& rest, const VolumeBoundary& rest_boundary, MovedGeometry& moved,
             FlowSystem& system);

  /// Throws SimulationFailure, and changes nothing, if a cell is about to invert.
  void move_to(const Points& wall);
  const Shape& shape() const { return shape_; }
  /// By the system's own time scheme.
  NodeValues velocity() const;
  void accept_step();
  const Shape& accepted() const { return past_[0]; }
  NodeValues last_move() const { return past_[0].nodes - past_[1].nodes; }
  /// The least volume that a cell has had, over that at rest.
  double least_volume() const { return least_so_far_; }

  /// From the wall now and a step ago.
  void start_from(const Points& now, const Points& before);
  void checkpoint(State& state);

 private:
  /// Returns each cell's volume over that at rest.
  Vector take(const Shape& shape);

  const MeshPart& rest_;
  const VolumeBoundary& rest_boundary_;
  MovedGeometry& moved_;
  FlowSystem& system_;
  MeshMotion motion_;
  Shape shape_;
  std::array<Shape, 2> past_;
  Vector inverse_volumes_;  ///< Of the cells at rest.
  double least_now_ = 1;
  double least_so_far_ = 1;
};

}  // namespace intima
