#include "intima/waves/absorbing_layers.h"

#include <algorithm>

namespace intima {

bool WaveBox::contains(const Position& point) const {
  const double slack = 1e-9 * (high - low).norm();
  return (point - low).minCoeff() >= -slack && (high - point).minCoeff() >= -slack;
}

double AbsorbingLayers::depth(int axis, double coordinate) const {
  const double below = box.absorbs(axis, 0) ? box.low[axis] - coordinate : 0;
  const double above = box.absorbs(axis, 1) ? coordinate - box.high[axis] : 0;
  return thickness[axis] > 0 ? std::max({below, above, 0.0}) / thickness[axis] : 0;
}

double AbsorbingLayers::damping(int axis, double coordinate) const {
  return peak_damping[axis] * std::pow(depth(axis, coordinate), 2);
}

AbsorbingLayers::Filter AbsorbingLayers::filter(double damping, double shift, double step) {
  const double half = (shift + damping) * step / 2;
  return {damping * step / 2 / (1 + half), (1 - half) / (1 + half)};
}

double AbsorbingLayers::retained(const Position& point, double step) const {
  double rate = 0;
  for (int axis = 0; axis < box.dimension; ++axis)
    rate += 2 * friction[axis] * damping(axis, point[axis]) * std::pow(depth(axis, point[axis]), 2);
  return 1 / (1 + rate * step);
}

}  // namespace intima
