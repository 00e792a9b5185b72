#pragma once

#include "intima/reduced/circuit/circuit.h"
#include "intima/reduced/network/network_grid.h"

namespace intima {

/// The periodic state of small waves about the mean pressure, harmonic by harmonic. It counts the
/// resolved vessels as the tubes that stand for them.
struct NetworkTheory {
  /// `lead` is the signal whose period the run has.
  NetworkTheory(const NetworkModel& model, const NetworkGrid& grid,
                const std::vector<OutletSettings>& outlets, const Signal& lead);

  Harmonics pressures;  ///< At each point.
  Harmonics flows;
  PeriodicEnds ends;
};

/// The same theory at the ends alone, for trying many outlets. Each vessel is reduced once to a
/// branch between its two nodes, so a try takes a few operations for each.
class NetworkResponse {
 public:
  /// The waves are small about the mean state with these outlets.
  NetworkResponse(const NetworkModel& model, const NetworkGrid& grid,
                  const std::vector<OutletSettings>& outlets, const Signal& lead);

  /// The outlets have the signals of the first ones.
  PeriodicEnds at_ends(const std::vector<OutletSettings>& outlets) const;
  /// Of all walls.
  double compliance() const { return compliance_; }

 private:
  Harmonics signals_;
  std::vector<std::vector<Circuit::Branch>> vessels_;  ///< For each harmonic.
  double compliance_ = 0;
  mutable Circuit circuit_;
};

}  // namespace intima
