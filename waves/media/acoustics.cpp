#include "intima/waves/media/acoustics.h"

#include "intima/waves/media/grid_medium.h"

namespace intima {

Keys acoustic_keys() {
  return {
      Key("fluid.density", "The fluid's density.").number(dimension::density).above(0).required(),
      Key("fluid.sound_speed", "The speed of sound in the fluid.")
          .number(dimension::velocity)
          .above(0)
          .required()};
}

AcousticFluid read_acoustic_fluid(const Settings& settings) {
  return {settings.number("fluid.density"), settings.number("fluid.sound_speed")};
}

std::unique_ptr<WaveParticipant> make_primal_fluid(const AcousticFluid& fluid,
                                                   const MediumSetup& setup) {
  const int dimension = setup.mesh.dimension();
  // The velocity is the gradient of the pressure's integral in time, over -density.
  Matrix from_gradient = Matrix::Zero(4, dimension);
  from_gradient.diagonal(-1).setConstant(-1 / fluid.density);
  return make_spectral_medium(setup, {"fluid",
                                      1,
                                      1 / fluid.bulk_modulus(),
                                      WaveBoundary::free,
                                      acoustic_kernel(dimension, setup.vectorised),
                                      {1 / fluid.density},
                                      Vector::Unit(4, 0),
                                      from_gradient});
}

/// Raviart and Thomas's element of lowest order, with a lumped mass. A node stores v_x on the edge
/// above it, and v_y on the edge to its right.
std::unique_ptr<WaveParticipant> make_dual_fluid(const AcousticFluid& fluid,
                                                 const MediumSetup& setup) {
  enum { v_x, v_y };
  GridLaw law{"fluid", 1, 1 / fluid.bulk_modulus()};
  law.derivatives[0] = {{0, v_x, 0, 0, 1}, {0, v_x, 1, 0, -1}};
  law.derivatives[1] = {{0, v_y, 0, 0, 1}, {0, v_y, 0, 1, -1}};
  for (int corner = 0; corner < 4; ++corner)
    law.corner_mass[corner] =
        (fluid.density / 2 * Point(corner < 2 ? 1 : 0, 1 - corner % 2)).asDiagonal();
  law.held = WaveBoundary::rigid;
  law.held_rates = {{{v_x}, {v_y}}};
  law.trace = {{0, v_y, 0, 0, 1}};
  law.readings = {
      {1, v_x, 0, 0, 0.5}, {1, v_x, 1, 0, 0.5}, {2, v_y, 0, 0, 0.5}, {2, v_y, 0, 1, 0.5}};
  return make_grid_medium(setup, law);
}

}  // namespace intima
