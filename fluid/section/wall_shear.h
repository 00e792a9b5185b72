#pragma once

#include <memory>

#include "intima/fluid/section/trace.h"

namespace intima {

class PanelFactors;

/// The shear stress on the wall, from what the momentum equation leaves over at the wall's nodes.
///
/// The pressure's gradient jumps from cell to cell, and a thin oscillating layer follows it, so
/// nodal values would be a saw-tooth. The stress is therefore projected on splines of the
/// velocity's degree, with a continuous slope and, from degree 3, curvature. Each stretch between
/// sharp corners has its own. The forces at its two ends are left out, because they include those
/// on the next piece of boundary.
class WallShear {
 public:
  explicit WallShear(const Boundaries& boundaries);

  /// `forces` are along Boundaries::wall_sliding. Those of the nodal `pressure` are taken out.
  Vector from_forces(const Vector& forces, const Vector& pressure) const;
  /// The same fit to nodal values of the stress.
  Vector smoothed(const Vector& stress) const { return fit(mass_ * stress); }

 private:
  Vector fit(const Vector& forces) const;

  SparseMatrix mass_;
  SparseMatrix pressure_forces_;
  SparseMatrix splines_;  ///< Their values at the nodes.
  SparseMatrix tests_;
  std::shared_ptr<const PanelFactors> factors_;
};

}  // namespace intima
