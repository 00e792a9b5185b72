#include "intima/linalg/cholesky.h"
#include "intima/waves/media/elasticity.h"
#include "intima/waves/media/grid_medium.h"

namespace intima {

/// The element Q1div - Q0 of Becache, Joly and Tsogka, with a lumped mass. At a node, xx may jump
/// between the cells above and below, and yy between those on the right and on the left.
std::unique_ptr<WaveParticipant> make_dual_solid(const ElasticSolid& solid,
                                                 const MediumSetup& setup) {
  enum { xx_above, xx_below, yy_right, yy_left, xy, stresses };
  GridLaw law{"solid", 2, solid.density};
  const Matrix compliance = symmetric_inverse(solid.stiffness);
  for (int corner = 0; corner < 4; ++corner) {
    const int right = corner % 2;
    const int up = corner / 2;
    const int xx = up == 0 ? xx_above : xx_below;
    const int yy = right == 0 ? yy_right : yy_left;
    for (const auto& [velocity, stress] : {std::pair<int, int>(0, xx), {1, xy}})
      law.derivatives[0].push_back({velocity, stress, right, up, right - 0.5});
    for (const auto& [velocity, stress] : {std::pair<int, int>(0, xy), {1, yy}})
      law.derivatives[1].push_back({velocity, stress, right, up, up - 0.5});
    const std::array<int, 3> own = {xx, yy, xy};
    law.corner_mass[corner].setZero(stresses, stresses);
    law.corner_mass[corner](own, own) = compliance / 4;
    for (const int normal : {xx, yy}) law.readings.push_back({0, normal, right, up, -0.125});
  }
  law.held = WaveBoundary::free;
  law.held_rates = {{{xx_above, xx_below, xy}, {yy_right, yy_left, xy}}};
  law.held_at_interface = {xy};
  // The trace is the pressure on the fluid, -yy.
  law.trace = {{0, yy_left, 1, 1, -1}, {1, yy_right, 0, 1, -1}};
  return make_grid_medium(setup, law);
}

}  // namespace intima
