#include "intima/core/absorbing_layers.h"

#include <algorithm>

namespace intima {

bool WaveBox::contains(const Position& point) const {
  const double slack = 1e-9 * (high - low).norm();
  return (point - low).minCoeff() >= -slack && (high - point).minCoeff() >= -slack;
}

double AbsorbingLayers::depth(int axis, double coordinate) const {
  const double below = box.absorbs(axis, 0) ? box.low[axis] - coordinate : 0;
  const double above = box.absorbs(axis, 1) ? coordinate - box.high[axis] : 0;
  return thickness > 0 ? std::max({below, above, 0.0}) / thickness : 0;
}

AbsorbingLayers::Filter AbsorbingLayers::filter(int axis, double coordinate, double step) const {
  const double fraction = depth(axis, coordinate);
  const double damping = peak_damping * fraction * fraction;
  const double half = (shift + damping) * step / 2;
  return {damping * step / 2 / (1 + half), (1 - half) / (1 + half)};
}

}  // namespace intima
