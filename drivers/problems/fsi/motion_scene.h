#pragma once

#include "intima/drivers/problems/fsi/fsi_model.h"
#include "intima/drivers/simulation.h"

namespace intima {

/// What the report animates: in 2D all cells, and in 3D the solid's surface, or else the fluid's.
template <int dim>
class MotionScene {
 public:
  /// The model must outlive it.
  explicit MotionScene(const FsiModel<dim>& model);

  const Scene& scene() const { return scene_; }
  Vector frame() const;

 private:
  /// Returns the point at each vertex of the mesh, or -1.
  std::vector<int> add_triangles(const Mesh<dim>& mesh, Field& shape) const;
  /// The node that this rank owns at each of those points.
  static std::vector<std::array<int, 2>> owned_nodes(const Space<dim>& space,
                                                     const std::vector<int>& points);

  const FsiModel<dim>& model_;
  Scene scene_;
  SparseMatrix means_;  ///< From the points to the scene's, which may be fewer.
  std::vector<std::array<int, 2>> fluid_nodes_;
  std::vector<std::array<int, 2>> solid_nodes_;
};

}  // namespace intima
