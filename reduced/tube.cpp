#include "intima/reduced/tube.h"

#include <numbers>

#include "intima/reduced/womersley.h"

namespace intima {
namespace {

using std::numbers::pi;

/// The root mean square frequency. A signal that starts away from `rest` jumps at time 0.
double rms_frequency(const Vector& samples, double rest, double duration) {
  const Index n = samples.size();
  const double spread = (samples.array() - samples.mean()).square().sum();
  const double size = (samples.array() - rest).square().sum();
  const double change =
      (samples.tail(n - 1) - samples.head(n - 1)).squaredNorm() + std::pow(samples[0] - rest, 2);
  if (!(change > 1e-24 * samples.squaredNorm())) return 0;
  return std::sqrt(change / std::max(spread, 0.05 * size)) * static_cast<double>(n) / duration;
}

}  // namespace

double Tube::area(double x) const {
  return axisymmetric ? pi * radius(x) * radius(x) : radius(x);
}

double Tube::perimeter(double x) const {
  return axisymmetric ? 2 * pi * radius(x) : 1;
}

double Tube::wave_speed(double x) const {
  return std::sqrt(hoop(x) * area(x) / (fluid.density * perimeter(x)));
}

double Tube::mean_wave_speed() const {
  const Vector x = stations(401);
  const Vector middles = (x.head(400) + x.tail(400)) / 2;
  return 1 / middles.unaryExpr([&](double at) { return 1 / wave_speed(at); }).mean();
}

double Tube::wavelength(double x, double omega) const {
  const double r = radius(x);
  double low = 0;
  double high = 20 / r;
  for (int halving = 0; halving < 50; ++halving) {
    const double k = (low + high) / 2;
    const double shape = axisymmetric
                             ? (scaled_bessel_i(1, k * r) / scaled_bessel_i(0, k * r)).real()
                             : std::tanh(k * r);
    const double inertia = (mass(x) + fluid.density / (k * shape)) * omega * omega;
    (inertia > hoop(x) + tension(x) * k * k ? low : high) = k;
  }
  return 2 * pi / high;
}

VesselScales estimate_scales(const Tube& tube, double duration, double step) {
  const Blood& fluid = tube.fluid;
  const double inlet = tube.start;
  const double period = tube.inlet.signal.period;
  const bool cyclic = period > 0 && period < duration;
  if (cyclic) duration = period;
  const int count = static_cast<int>(std::clamp(step > 0 ? duration / step : 0, 4096.0, 1e6));
  const Vector given = to_vector(tube.inlet.signal.sample(duration, count));
  const Vector beyond = to_vector(tube.outlet.signal.sample(duration, count));
  const bool by_pressure = tube.inlet.type == InletSettings::Type::pressure;
  const double reference = fluid.reference_pressure;

  VesselScales scales;
  const double rest = by_pressure ? reference : 0;
  // A pulse of the shape 1 - cos(omega t) has a root mean square frequency of 0.6 omega.
  scales.omega = std::max({rms_frequency(given, cyclic ? given[0] : rest, duration) / 0.6,
                           rms_frequency(beyond, beyond[0], duration) / 0.6, 2 * pi / duration});
  if (step > 0) scales.omega = std::min(scales.omega, 2 * pi / (10 * step));

  const double peak = (given.array() - rest).abs().maxCoeff();
  // Pressure per velocity, in a pulse wave.
  const double stiffness = tube.moves() ? fluid.density * tube.wave_speed(inlet) : 0;
  if (!by_pressure)
    scales.velocity = tube.inlet.type == InletSettings::Type::flow ? peak / tube.area(inlet) : peak;
  else if (tube.moves())
    scales.velocity = peak / stiffness;
  scales.pressure = std::max(by_pressure && !tube.moves() ? peak : stiffness * scales.velocity,
                             (beyond.array() - reference).abs().maxCoeff());
  if (by_pressure) {
    // A lasting difference of pressure speeds the flow up until friction or Bernoulli stops it.
    const double drop = tube.moves() ? std::abs(given.mean() - beyond.mean())
                                     : (given - beyond).cwiseAbs().maxCoeff();
    const double length = tube.length;
    const double friction = 3 * fluid.viscosity * length / std::pow(tube.radius(inlet), 2) +
                            tube.area(inlet) * tube.outlet.response(0).impedance.real();
    const double gathered = fluid.steady() ? INFINITY : drop * duration / (fluid.density * length);
    scales.velocity =
        std::max(scales.velocity,
                 std::min({std::sqrt(2 * drop / fluid.density), gathered, drop / friction}));
  }
  // The layer of a steady flow has grown for as long as the fluid takes to travel a few radii.
  if (fluid.steady())
    scales.omega = (fluid.convects ? scales.velocity / 2 : 0) / tube.radius(inlet) +
                   fluid.viscosity / (fluid.density * std::pow(tube.radius(inlet), 2));
  scales.displacement = scales.pressure / tube.hoop(inlet);
  return scales;
}

}  // namespace intima
