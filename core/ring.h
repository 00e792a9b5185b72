#pragma once

#include <cmath>

namespace intima {

enum class WallLaw { linear, exponential, olufsen, st_venant_kirchhoff };

/// A thin wall's law is  pressure - reference = k l f(eta / l),  with f(0) = 0 and f'(0) = 1.
struct LawShape {
  LawShape(WallLaw law, double s) : value(s) {
    if (law == WallLaw::exponential) {
      value = std::expm1(s);
      slope = curvature = value + 1;
    } else if (law == WallLaw::olufsen) {
      const double inverse = 1 / (1 + s);
      value = s * inverse;
      slope = inverse * inverse;
      curvature = -2 * slope * inverse;
    }
  }

  double value;
  double slope = 1;
  double curvature = 0;
};

/// A slice of a wall that has neither mass nor neighbours, which is the wall of a vessel in 1D.
struct Ring {
  /// What holds the ring at a displacement, without the damping.
  struct Load {
    double pressure;
    double stiffness;  ///< Its derivative, and that one's.
    double curvature;
  };

  bool rigid() const { return std::isinf(hoop); }
  Load load(double displacement) const {
    if (law == WallLaw::linear)
      return {reference_pressure + (hoop + support) * displacement, hoop + support, 0};
    const LawShape shape(law, displacement / length);
    return {reference_pressure + hoop * length * shape.value + support * displacement,
            hoop * shape.slope + support, hoop * shape.curvature / length};
  }
  /// Under a lasting pressure. It stays within `narrowest` and `widest`, which a pressure beyond
  /// the law's range reaches.
  double displacement(double pressure) const;
  bool holds(double displacement) const {
    return displacement > narrowest * radius && displacement < widest * radius;
  }

  /// Displacements over the radius, at which a vessel counts as collapsed and as burst.
  static constexpr double narrowest = -0.9;
  static constexpr double widest = 1000;

  double radius = 1;
  double hoop = INFINITY;  ///< k.
  double length = 1;       ///< l.
  double support = 0;
  double damping = 0;
  double reference_pressure = 0;
  WallLaw law = WallLaw::linear;
};

}  // namespace intima
