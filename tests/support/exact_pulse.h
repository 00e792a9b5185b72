#pragma once

#include <complex>

#include "support/files.h"

namespace intima::test {

/// I1(z) / I0(z), written apart from the product's Bessel functions.
std::complex<double> bessel_ratio(std::complex<double> z);

/// The wall of cases/pulse-*.toml, from the series in docs/explanation/verification.md. CGS units.
struct ExactPulse {
  bool tube = false;
  double length = 6;
  double radius = 0.5;
  double density = 1;
  double viscosity = 0.035;
  double wall_density = 1.1;
  double thickness = 0.1;
  double young_modulus = 0.75e6;
  double tension = 25000;
  double damping = 0;
  double viscoelasticity = 0;
  double time = 0.015;

  Numbers displacement(const Numbers& x) const;
  /// The relative L2 error of the columns of a wall.csv, at its nodes.
  double error(const std::map<std::string, Numbers>& wall) const {
    return relative_error(wall.at("displacement"), displacement(wall.at("x")));
  }
};

}  // namespace intima::test
