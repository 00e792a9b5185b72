#pragma once

#include "intima/reduced/blood.h"
#include "intima/reduced/circuit/circuit.h"

namespace intima {

/// The circuit that stands for a vessel in 3D: one compliance in its middle, and from there a
/// Womersley tube to each inlet and then to each outlet.
struct Star {
  Blood fluid;
  std::vector<InletSettings> inlets;
  std::vector<OutletSettings> outlets;
  std::vector<double> areas;  ///< Of the tubes.
  std::vector<double> lengths;
  double compliance = 0;  ///< The volume that the wall takes in per pressure.
};

struct PeriodicStar {
  /// `lead` is the signal whose period the run has.
  PeriodicStar(const Star& star, const Signal& lead);

  PeriodicEnds ends;
  Harmonics middle;  ///< The pressure there.
};

}  // namespace intima
