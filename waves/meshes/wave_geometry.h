#pragma once

#include "intima/core/settings/settings.h"
#include "intima/waves/meshes/wave_import.h"

namespace intima {

/// The shape of a wave problem. Every three-dimensional shape is a section that is extruded along
/// the third coordinate, so layers work with y and z exchanged. All here is in those coordinates.
struct WaveGeometry {
  enum class Shape { layers, ring, imported };

  Shape shape = Shape::layers;
  WaveBox box;
  bool exchanged = false;
  std::array<double, 2> radii{};
  ImportedMedia imported;
  /// What holds on edges that are neither named nor on a side of the box, if anything does.
  std::optional<WaveBoundary> unnamed;

  /// From the case's coordinates to these, or back.
  Position exchange(const Position& point) const {
    return exchanged ? Position(point.x(), point.z(), point.y()) : point;
  }
  /// Whether the solid enters an absorbing layer across the axis.
  bool solid_reaches_layer(int axis) const;
  /// The area of the section of the fluid, and of the solid.
  std::array<double, 2> areas() const;
};

Keys wave_geometry_keys();
WaveGeometry read_wave_geometry(const Settings& settings);
/// A list of as many coordinates as the geometry has.
Position read_position(const Settings& settings, const std::string& key,
                       const WaveGeometry& geometry);

struct WaveMeshSizes {
  std::array<double, 2> cell{};  ///< The longest edge in the fluid and in the solid.
  Position layer_thickness = Position::Zero();
  /// The fewest cells across an absorbing layer; 0 for cells just like those inside.
  std::array<int, 2> layer_cells{};
};

/// The meshes of the fluid and of the solid, with their absorbing layers, interface and boundaries.
std::array<WaveMesh, 2> wave_meshes(const WaveGeometry& geometry, const WaveMeshSizes& sizes);

}  // namespace intima
