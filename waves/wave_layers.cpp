#include "intima/waves/wave_layers.h"

#include <numbers>

#include "intima/waves/meshes/section_builder.h"

namespace intima {
namespace {

using Shape = WaveGeometry::Shape;

/// Whether the solid enters the layer as a plate or a tube may, with a surface on both sides.
bool is_guided(const WaveGeometry& geometry, int axis) {
  const WaveBox& box = geometry.box;
  for (int other = 0; other < box.dimension && geometry.shape == Shape::layers; ++other)
    if (other != axis && (!box.absorbs(other, 0) || (other != 1 && !box.absorbs(other, 1))))
      return true;
  return geometry.shape != Shape::layers;
}

}  // namespace

Keys layer_keys() {
  return {
      Key("pml.thickness",
          "The thickness of the absorbing layers. `auto` is 16 nodes, or 30 cells in the dual "
          "formulation, and about two wavelengths where there is friction.")
          .number(dimension::length)
          .above(0)
          .or_auto(),
      Key("pml.reflection",
          "What an exact layer would return of the fastest wave, head on. It sets the damping.")
          .number()
          .above(0)
          .below(1)
          .by_default(1e-5),
      Key("pml.friction",
          "Unmatched friction in the layers, as a fraction of their damping. `auto` is 0, except "
          "where a plate, a tube or a strongly anisotropic solid would make them unstable.")
          .number()
          .at_least(0)
          .at_most(10)
          .or_auto(),
      Key("pml.shift",
          "The frequency below which the layers absorb less, which keeps slow fields from "
          "growing. `auto` is a tenth of the source's.")
          .number(dimension::frequency)
          .at_least(0)
          .or_auto()
          .kept_on_resume()};
}

void choose_layers(const Settings& settings, WaveCase& waves, double solid_speed) {
  AbsorbingLayers& layers = waves.layers = {waves.geometry.box};
  if (waves.is_closed()) return;
  const double frequency = waves.source.peak_frequency() / (2 * std::numbers::pi);
  layers.shift = 2 * std::numbers::pi * settings.number_or("pml.shift", 0.1 * frequency);
  // What a matched layer sends back depends on the number of nodes across it.
  const int nodes = waves.dual ? 30 : 16;
  std::array<double, 2> needed{};
  for (int medium = 0; medium < 2; ++medium) {
    const int cells = cells_to_fill(nodes, std::max(waves.degrees[medium], 1));
    waves.sizes.layer_cells[medium] = waves.dual ? 0 : cells;
    needed[medium] = cells * waves.sizes.cell[medium];
  }
  for (int axis = 0; axis < layers.box.dimension; ++axis) {
    const bool solid = waves.geometry.solid_reaches_layer(axis);
    const double speed = std::max(waves.fluid.sound_speed, solid ? solid_speed : 0);
    const double backward = solid ? waves.solid.backwardness(axis) : 0;
    double& friction = layers.friction[axis];
    friction =
        backward > 1e-6 || (solid && is_guided(waves.geometry, axis)) ? 0.2 + 10 * backward : 0;
    if (!settings.is_auto("pml.friction")) friction = settings.number("pml.friction");
    // Friction is not matched. It reflects little only if it sets in over some wavelengths.
    double& thickness = layers.thickness[axis];
    thickness =
        std::max({needed[0], solid ? needed[1] : 0, 3 * std::cbrt(friction) * speed / frequency});
    if (!settings.is_auto("pml.thickness")) thickness = settings.number("pml.thickness");
    layers.peak_damping[axis] =
        -1.5 * speed * std::log(settings.number("pml.reflection")) / thickness;
  }
  waves.sizes.layer_thickness = layers.thickness;
}

}  // namespace intima
