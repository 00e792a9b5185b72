#pragma once

#include <complex>

namespace intima {

/// Developed oscillating flow between the centre and the wall of a tube or a channel, after
/// Womersley. `z` is radius * sqrt(i omega density / viscosity).
class OscillatingFlow {
 public:
  using Complex = std::complex<double>;

  OscillatingFlow(Complex z, bool axisymmetric);

  /// The mean velocity over that of a fluid without viscosity under the same pressure gradient.
  Complex mobility() const { return mobility_; }
  /// The velocity over its mean, at a fraction of the radius. z = 0 gives Poiseuille's profile.
  Complex profile(double fraction) const;

 private:
  Complex z_;
  bool axisymmetric_;
  Complex mobility_;
};

/// The modified Bessel function of order 0 or 1 times exp(-z), for Re z > 0.
std::complex<double> scaled_bessel_i(int order, std::complex<double> z);

}  // namespace intima
