#pragma once

#include "intima/fluid/section/trace.h"
#include "intima/linalg/linear_solver.h"

namespace intima {

/// Spreads the wall's displacement over the mesh, by diffusion on the mesh at rest. The axis stays
/// where it is, and each end stretches evenly.
///
/// Under a wall that runs along x, the diffusion is nearly all across, so that each section
/// stretches evenly too, and thin cells at the wall stay thin. The steeper the wall is anywhere,
/// the more of it is along x.
class MeshExtension {
 public:
  MeshExtension(const Space<2>& space, const Boundaries& boundaries);

  /// From x and y at each wall node, to a local vector.
  Vector operator()(const Vector& on_wall) const;

 private:
  Index size_;
  SparseMatrix boundary_;  ///< From the wall's nodes to the velocity's.
  SparseMatrix sources_;   ///< From the wall's nodes to the right side.
  SparseMatrix inner_;     ///< From the unknowns to the velocity's nodes.
  std::unique_ptr<LinearSolver> solver_;
};

}  // namespace intima
