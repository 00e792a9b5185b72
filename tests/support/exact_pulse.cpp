#include "support/exact_pulse.h"

#include <numbers>

namespace intima::test {

using Complex = std::complex<double>;
using std::numbers::pi;

Complex bessel_ratio(Complex z) {
  if (std::abs(z) > 60) return 1.0 - 0.5 / z - 0.125 / (z * z) - 0.125 / (z * z * z);
  Complex ratio = 0;
  for (int order = 100; order > 0; --order) ratio = 1.0 / (2.0 * order / z + ratio);
  return ratio;
}

Numbers ExactPulse::displacement(const Numbers& x) const {
  const auto shape = [&](Complex z) { return tube ? bessel_ratio(z) : std::tanh(z); };
  const double hoop = young_modulus * thickness / (0.75 * radius * radius);
  const double duration = 0.005;
  const double w = 2 * pi / duration;
  // Bromwich's integral by the trapezoidal rule, which wraps the solution around after `period`.
  const double period = 4 * time;
  Numbers eta(x.size());
  for (int n = 1; n <= 250; ++n) {
    const double k = n * pi / length;
    const Complex inviscid = shape(k * radius);
    double amplitude = 0;
    for (int j = 0; j < 600; ++j) {
      const Complex s(16 / period, 2 * pi * j / period);
      const Complex q = std::sqrt(k * k + density * s / viscosity);
      const Complex added_mass = density / (k * (inviscid - k / q * shape(q * radius)));
      const Complex pressure =
          1e4 * (1.0 - std::exp(-s * duration)) * w * w / (s * (s * s + w * w));
      const double friction =
          damping + viscoelasticity * k * k - (tube ? 2 * viscosity / radius : 0);
      const Complex mode =
          2.0 * pressure / (n * pi) /
          ((wall_density * thickness + added_mass) * s * s + friction * s + tension * k * k + hoop);
      amplitude += (j == 0 ? 1 : 2) / period * (mode * std::exp(s * time)).real();
    }
    for (std::size_t i = 0; i < x.size(); ++i) eta[i] += amplitude * std::sin(k * x[i]);
  }
  return eta;
}

}  // namespace intima::test
