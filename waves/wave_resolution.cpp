#include "intima/waves/wave_resolution.h"

namespace intima {
namespace {

/// Where a function that grows from 0 reaches the target, within a factor of 1e6 of the guess.
double where(const std::function<double(double)>& function, double target, double guess) {
  double low = guess / 1e6;
  double high = guess * 1e3;
  for (int i = 0; i < 30; ++i) {
    const double middle = std::sqrt(low * high);
    (function(middle) > target ? high : low) = middle;
  }
  return low;
}

}  // namespace

/// A point source radiates the signal's derivative in space, and its half derivative in the plane.
WaveResolution::WaveResolution(const SourceSettings& source, int dimension, double travel)
    : frequencies_(source.frequencies),
      weights_(source.energies.array() * frequencies_.pow(dimension - 1)),
      travel_(travel) {
  weights_ /= weights_.sum();
}

double WaveResolution::mean(const Eigen::ArrayXd& errors) const {
  return std::sqrt((weights_ * errors.min(2).square()).sum());
}

/// The phase error is that of Ainsworth and Wajid, "Dispersive and dissipative behavior of the
/// spectral element method". The other term is the error of a gradient within a cell.
double WaveResolution::space_error(double cell, int degree, double speed) const {
  if (degree == 0) return time_error(cell / speed);
  const Eigen::ArrayXd local = (frequencies_ * cell / speed).pow(degree) * std::tgamma(degree + 1) /
                               std::tgamma(2 * degree + 1);
  return std::hypot(mean(local.square() * frequencies_ * travel_ / (2 * degree * (2 * degree + 1))),
                    0.5 * mean(local));
}

double WaveResolution::time_error(double step) const {
  return mean((frequencies_ * step).square() * (1.0 / 8 + frequencies_ * travel_ / 24));
}

double WaveResolution::cell(int degree, double speed, double error) const {
  return where([&](double size) { return space_error(size, degree, speed); }, error,
               speed / frequencies_.maxCoeff());
}

double WaveResolution::step(double error) const {
  return where([&](double size) { return time_error(size); }, error, 1 / frequencies_.maxCoeff());
}

}  // namespace intima
