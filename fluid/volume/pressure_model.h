#pragma once

#include "intima/fluid/volume/flow_system.h"
#include "intima/linalg/multigrid.h"

namespace intima {

/// How the pressure answers a source of volume, without convection: Darcy's law in the vessel,
/// with the wall's compliance and the ports' resistances. It stands for the Schur complement at
/// long waves, and never changes, so its multigrid is built once.
class PressureModel {
 public:
  /// `rate` is that of the fluid's inertia. `compliance` is the flow into the wall per pressure, at
  /// each owned node.
  PressureModel(const FlowSystem& system, double rate, const std::vector<int>& wall_nodes,
                const Vector& compliance);

  /// From the sources at the owned nodes and the ports to the pressures there.
  Vector answer(const Vector& sources) const;
  /// The velocity per pressure gradient, in the middle of the widest vessel.
  double mobility() const { return mobility_; }

 private:
  Index ports_;
  std::vector<int> own_ports_;
  double mobility_ = 0;
  double unit_ = 1;
  double boost_ = 1;
  Vector leaks_;  ///< The flow out of each own unknown under a uniform pressure of 1.
  double all_leaks_ = 0;
  std::unique_ptr<Multigrid> multigrid_;
};

}  // namespace intima
