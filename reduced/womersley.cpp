#include "intima/reduced/womersley.h"

#include <numbers>

namespace intima {

using Complex = std::complex<double>;

Complex scaled_bessel_i(int order, Complex z) {
  Complex term = 1;
  Complex sum = 1;
  if (std::abs(z) < 22) {
    for (int k = 1; k < 200 && std::norm(term) > 1e-34 * std::norm(sum); ++k)
      sum += term *= z * z / (4.0 * k * (k + order));
    return sum * std::exp(-z) * (order == 0 ? 1.0 : z / 2.0);
  }
  for (int k = 1; k < 16; ++k)
    sum += term *= static_cast<double>((2 * k - 1) * (2 * k - 1) - 4 * order) / (8.0 * k * z);
  return sum / std::sqrt(2 * std::numbers::pi * z);
}

OscillatingFlow::OscillatingFlow(Complex z, bool axisymmetric)
    : z_(z), axisymmetric_(axisymmetric) {
  if (std::abs(z) < 1e-3)
    mobility_ = z * z / (axisymmetric ? 8.0 : 3.0);
  else if (axisymmetric)
    mobility_ = 1.0 - 2.0 * scaled_bessel_i(1, z) / (z * scaled_bessel_i(0, z));
  else
    mobility_ = 1.0 - std::tanh(z) / z;
}

Complex OscillatingFlow::profile(double fraction) const {
  if (std::abs(z_) < 1e-3) return (axisymmetric_ ? 2 : 1.5) * (1 - fraction * fraction);
  const Complex ratio = axisymmetric_
                            ? scaled_bessel_i(0, z_ * fraction) / scaled_bessel_i(0, z_)
                            : (1.0 + std::exp(-2.0 * z_ * fraction)) / (1.0 + std::exp(-2.0 * z_));
  return (1.0 - ratio * std::exp(z_ * (fraction - 1))) / mobility_;
}

}  // namespace intima
