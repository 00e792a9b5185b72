#pragma once

#include "intima/fem/integrals.h"
#include "intima/fluid/taylor_hood/flow_kernel.h"

namespace intima {

/// The force of a flow on some of its boundaries, from what the momentum equation leaves over at
/// their nodes. That converges at twice the order of the stress on them. At their rim it also holds
/// the force on the neighbouring faces, which is integrated and taken off.
template <int dim>
class BoundaryForce {
 public:
  /// Every outer face must be on one of the space's boundaries. Every rank must call it.
  BoundaryForce(const Space<dim>& space, const FlowKernel<dim>& kernel,
                const std::vector<std::string>& names);

  /// This rank's part, as a local vector.
  Vector at_nodes(const FlowFrame& frame, const Vector& flow) const;
  /// The sum of those over all nodes and ranks.
  Point3 total(const Vector& forces) const;

  /// A local vector with 1 for the velocities on those boundaries.
  const Vector& marks() const { return marks_; }
  /// Those that touch them.
  const std::vector<int>& cells() const { return cells_; }

 private:
  const Space<dim>& space_;
  const FlowKernel<dim>& kernel_;
  Vector marks_;
  std::vector<int> cells_;
  std::vector<BoundaryPoint<dim>> beside_;
};

}  // namespace intima
