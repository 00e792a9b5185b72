#pragma once

#include <array>

#include "intima/core/settings/profile.h"
#include "intima/structure/newmark.h"

namespace intima {

enum class WallEnd { clamped, free, absorbing };

/// mass eta_tt + damping eta_t - (tension eta_x + viscoelasticity eta_xt)_x + hoop eta = load.
struct WallSettings {
  Profile density = 1.0;
  Profile thickness = 1.0;
  Profile young_modulus = 1.0;
  Profile poisson_ratio = 0.5;
  Profile tension = 0.0;
  Profile damping = 0.0;
  Profile viscoelasticity = 0.0;
  std::array<WallEnd, 2> ends = {WallEnd::clamped, WallEnd::clamped};
  NewmarkParameters newmark;
  bool rigid = false;  ///< Holds every node, whatever the properties above.
  Profile support = 0.0;

  /// Per unit area.
  double mass(double x) const { return density(x) * thickness(x); }
  double hoop(double x, double radius) const {
    const double nu = poisson_ratio(x);
    return young_modulus(x) * thickness(x) / ((1 - nu * nu) * radius * radius) + support(x);
  }
};

Keys wall_keys();
/// `dissipative` asks for theta = 1 where the case leaves it open. The keys of the wall's motion
/// are read only if it `moves`.
WallSettings read_wall(const Settings& settings, bool dissipative, bool moves = true);

}  // namespace intima
