#pragma once

#include "intima/waves/meshes/wave_geometry.h"

namespace intima {

/// The source as the case gives it.
struct SourceSettings {
  Position centre;
  std::vector<Position> edges;  ///< None for a point, one for a line, two for a rectangle.
  bool is_force = false;
  Position direction = Position::Zero();
  std::function<double(double)> signal;
  double end = 0;  ///< After this it is silent.
  /// Angular frequencies and the signal's energy at each, up to the highest that matters.
  Vector frequencies;
  Vector energies;
  std::vector<std::string> warnings;

  /// Quadrature points no further apart than `spacing`.
  WaveSource spread(double spacing) const;
  double distance(const Position& point) const;
  /// A typical angular frequency.
  double peak_frequency() const;
};

Keys source_keys();
SourceSettings read_source(const Settings& settings, const WaveGeometry& geometry);

}  // namespace intima
