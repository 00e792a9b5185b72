#pragma once

#include <array>

#include "intima/waves/wave_participant.h"

namespace intima {

enum class WaveBoundary { pml, free, rigid };

/// The region of interest, and what lies beyond each of its sides.
struct WaveBox {
  int dimension = 2;
  Position low = Position::Zero();
  Position high = Position::Zero();
  std::array<WaveBoundary, 6> sides{};  ///< The low and the high side of each axis in turn.

  bool absorbs(int axis, int side) const { return sides[2 * axis + side] == WaveBoundary::pml; }
  bool contains(const Position& point) const;
};

/// How a pass over a medium treats the memory of its absorbing layers.
enum class LayerMode {
  off,      ///< As if the layers were plain medium.
  advance,  ///< Reads and updates it.
  peek,     ///< Reads it only.
  direct    ///< Takes it as zero.
};

/// Perfectly matched layers. Outside the box, each derivative along an axis is divided by
/// 1 + damping / (shift + d/dt), with the trapezoidal rule for d/dt. That leaves the leap-frog
/// limit as it is, and costs one number of memory for each derivative.
struct AbsorbingLayers {
  /// lag = memory + gain * input;  output = input - lag;  memory <- decay * lag + gain * input.
  struct Filter {
    double gain = 0;
    double decay = 0;
  };

  WaveBox box;
  // For each axis.
  Position thickness = Position::Zero();
  Position peak_damping = Position::Zero();
  /// Plain friction, as a fraction of the damping at the far end. It is not matched, but it holds
  /// down waves whose energy runs against their phase, which the layer amplifies. Plates and tubes
  /// have such waves.
  Position friction = Position::Zero();
  double shift = 0;  ///< Keeps static fields from growing.

  /// How far into a layer the coordinate lies, from 0 to 1.
  double depth(int axis, double coordinate) const;
  double damping(int axis, double coordinate) const;
  Filter filter(int axis, double coordinate, double step) const {
    return filter(damping(axis, coordinate), shift, step);
  }
  static Filter filter(double damping, double shift, double step);
  /// What friction leaves of a rate in one step.
  double retained(const Position& point, double step) const;
};

}  // namespace intima
