#include "intima/core/ring.h"

#include <algorithm>

namespace intima {

double Ring::displacement(double pressure) const {
  if (rigid()) return 0;
  double low = narrowest * radius;
  double high = widest * radius;
  double eta = std::clamp((pressure - reference_pressure) / (hoop + support), low, high);
  // Newton's method, which bisects where it would leave the bracket or crawl down an exponential.
  for (int round = 0; round < 200 && law != WallLaw::linear; ++round) {
    const Load at = load(eta);
    const double change = (pressure - at.pressure) / at.stiffness;
    if (std::abs(change) <= 1e-14 * std::abs(eta) || low == high) break;
    (at.pressure < pressure ? low : high) = eta;
    const bool inside = eta + change > low && eta + change < high && change > -0.9 * length;
    eta = inside ? eta + change : (low + high) / 2;
    if (high - low < 1e-14 * radius) return eta < 0 ? low : high;
  }
  return eta;
}

}  // namespace intima
