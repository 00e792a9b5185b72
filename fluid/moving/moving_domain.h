#pragma once

#include "intima/core/ends/time_rule.h"
#include "intima/core/state.h"
#include "intima/fluid/moving/mesh_extension.h"

namespace intima {

/// The fluid's mesh as it follows the wall.
class MovingDomain {
 public:
  /// How far the mesh is from rest.
  struct Shape {
    Vector wall;   ///< x and y of each wall node.
    Vector nodes;  ///< A local vector.
  };

  /// Keeps both references. The fluxes of the boundaries' ends follow the mesh.
  MovingDomain(const Space<2>& rest, Boundaries& boundaries, const TimeRule& rule);

  Shape shape_for(const Vector& wall) const { return {wall, extension_(wall)}; }
  /// Throws SimulationFailure, and changes nothing, if the lumen is about to close or a cell to
  /// invert.
  void take(const Shape& shape);
  const Shape& shape() const { return shape_; }
  const Space<2>& space() const { return space_; }
  /// The length of the inlet or of the outlet, over that at rest.
  double widening(const Shape& shape, Boundary end) const;

  void use_rule(const TimeRule& rule) { rule_ = rule; }
  /// Takes the shape at the stage of a step that ends with the wall here.
  void step_to(const Vector& wall);
  /// The mesh's, by the fluid's own time scheme.
  Vector velocity() const;
  const Shape& step_end() const { return end_; }
  /// Takes the shape at the step's end.
  void accept_step();

  const Shape& accepted() const { return past_.latest(); }
  const Shape& past(int level) const { return past_.levels[level]; }
  /// From the wall at the last three steps, the latest first.
  void start_from(const std::array<Vector, 3>& walls);
  void checkpoint(State& state);

 private:
  void check_open(const Vector& wall) const;
  void check_cells(const Eigen::ArrayXXd& areas) const;

  const Space<2>& rest_;
  Boundaries& boundaries_;
  TimeRule rule_;
  MeshExtension extension_;
  std::array<Vector, 2> rest_fluxes_;
  Matrix rest_places_ = rest_.places();
  Eigen::ArrayXXd rest_jacobians_;
  Space<2> space_;
  Shape shape_;
  Shape end_;
  History<Shape> past_;
};

}  // namespace intima
