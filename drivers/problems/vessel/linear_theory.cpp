#include "intima/drivers/problems/vessel/linear_theory.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace intima {
namespace {

using std::numbers::pi;
using Complex = std::complex<double>;

}  // namespace

double VesselModel::area(double x) const {
  return geometry.shape.axisymmetric ? pi * radius(x) * radius(x) : radius(x);
}

double VesselModel::perimeter(double x) const {
  return geometry.shape.axisymmetric ? 2 * pi * radius(x) : 1;
}

double VesselModel::wave_speed(double x) const {
  return std::sqrt(hoop(x) * area(x) / (fluid.density * perimeter(x)));
}

double VesselModel::mean_wave_speed() const {
  const Vector x = stations(401);
  const Vector middles = (x.head(400) + x.tail(400)) / 2;
  return 1 / middles.unaryExpr([&](double at) { return 1 / wave_speed(at); }).mean();
}

double VesselModel::wavelength(double x, double omega) const {
  const double r = radius(x);
  double low = 0;
  double high = 20 / r;
  for (int halving = 0; halving < 50; ++halving) {
    const double k = (low + high) / 2;
    const double shape = geometry.shape.axisymmetric
                             ? (scaled_bessel_i(1, k * r) / scaled_bessel_i(0, k * r)).real()
                             : std::tanh(k * r);
    const double inertia = (wall.mass(x) + fluid.density / (k * shape)) * omega * omega;
    (inertia > hoop(x) + wall.tension(x) * k * k ? low : high) = k;
  }
  return 2 * pi / high;
}

PeriodicTheory::PeriodicTheory(const VesselModel& model)
    : model_(model), stations_(model.stations(201)) {
  const Signal& inlet = model.fluid.inlet.signal;
  const int beats = inlet.beats_resolved();
  const int samples = 2048 * beats;
  const auto inlet_samples = inlet.sample(inlet.period, samples);
  const auto outlet_samples = model.fluid.outlet.signal.sample(inlet.period, samples);
  Eigen::Array2d largest = Eigen::Array2d::Zero();
  for (int k = 0; k <= 50 * beats; ++k) {
    Harmonic harmonic = solve(2 * pi * k / inlet.period, harmonic_of(inlet_samples, k),
                              harmonic_of(outlet_samples, k));
    if (!harmonic.along.allFinite()) continue;
    const Eigen::Array2d size = harmonic.along.cwiseAbs().rowwise().maxCoeff();
    largest = largest.max(size);
    if ((size > 1e-10 * largest).any()) harmonics_.push_back(std::move(harmonic));
  }
}

OscillatingFlow PeriodicTheory::section(double x, double omega) const {
  const FluidSettings& fluid = model_.fluid;
  const double half_width = model_.radius(x) / (fluid.no_slip_axis ? 2 : 1);
  return {half_width * std::sqrt(Complex(0, omega * fluid.density / fluid.viscosity)),
          model_.geometry.shape.axisymmetric};
}

/// Carries two solutions from the outlet upstream, one with unit outflow and one with none, and
/// then mixes them to meet the inlet.
PeriodicTheory::Harmonic PeriodicTheory::solve(double omega, Complex inlet, Complex outlet) const {
  const FluidSettings& fluid = model_.fluid;
  const Complex s(0, omega);
  const OutletSettings::Response beyond = fluid.outlet.response(s);
  const Index last = stations_.size() - 1;
  Eigen::Matrix2Xcd unit(2, last + 1);
  Eigen::Matrix2Xcd still(2, last + 1);
  unit.col(last) << beyond.impedance, 1;
  still.col(last) << beyond.gain * outlet + beyond.offset, 0;
  const double width = stations_[1] - stations_[0];
  for (Index i = last; i > 0; --i) {
    const double x = stations_[i] - width / 2;
    // The steady resistance is the limit of slow oscillation.
    const double slow =
        omega > 0 ? omega
                  : 1e-8 * fluid.viscosity / (fluid.density * std::pow(model_.radius(x), 2));
    const Complex impedance =
        width * Complex(0, slow) * fluid.density / (model_.area(x) * section(x, slow).mobility());
    const Complex admittance =
        model_.wall.rigid
            ? 0
            : width * s * model_.perimeter(x) / (model_.hoop(x) + s * model_.wall.damping(x));
    const Complex phase = std::sqrt(impedance * admittance);
    const Complex sinc = std::abs(phase) < 1e-8 ? 1.0 : std::sinh(phase) / phase;
    Eigen::Matrix2cd transfer;
    transfer << std::cosh(phase), impedance * sinc, admittance * sinc, std::cosh(phase);
    unit.col(i - 1) = transfer * unit.col(i);
    still.col(i - 1) = transfer * still.col(i);
  }
  if (fluid.inlet.type == InletSettings::Type::velocity) inlet *= model_.area(stations_[0]);
  const int given = fluid.inlet.type == InletSettings::Type::pressure ? 0 : 1;
  return {omega, still + (inlet - still(given, 0)) / unit(given, 0) * unit};
}

Eigen::Vector2cd PeriodicTheory::at(const Harmonic& harmonic, double x, double time) const {
  const double place = (x - stations_[0]) / (stations_[1] - stations_[0]);
  const Index i = std::clamp<Index>(static_cast<Index>(place), 0, stations_.size() - 2);
  const double share = place - static_cast<double>(i);
  return std::polar(1.0, harmonic.omega * time) *
         ((1 - share) * harmonic.along.col(i) + share * harmonic.along.col(i + 1));
}

double PeriodicTheory::pressure(double x, double time) const {
  double sum = 0;
  for (const Harmonic& harmonic : harmonics_) sum += at(harmonic, x, time)[0].real();
  return sum;
}

double PeriodicTheory::flow(double x, double time) const {
  double sum = 0;
  for (const Harmonic& harmonic : harmonics_) sum += at(harmonic, x, time)[1].real();
  return sum;
}

Eigen::Vector3d PeriodicTheory::field(const Point& point, double time) const {
  const double x = point.x();
  const double radius = model_.radius(x);
  const double fraction = std::clamp(point.y() / radius, 0.0, 1.0);
  const double from_centre = model_.fluid.no_slip_axis ? std::abs(2 * fraction - 1) : fraction;
  const double area = model_.area(x);
  const double hoop = model_.hoop(x);
  if (point != profiled_) {
    profiled_ = point;
    profiles_.clear();
    for (const Harmonic& harmonic : harmonics_)
      profiles_.push_back(section(x, harmonic.omega).profile(from_centre));
  }
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  auto profile = profiles_.begin();
  for (const Harmonic& harmonic : harmonics_) {
    const Eigen::Vector2cd value = at(harmonic, x, time);
    sum += Eigen::Vector3cd(value[1] / area * *profile++,
                            fraction * Complex(0, harmonic.omega) * value[0] / hoop, value[0])
               .real();
  }
  // The flow follows the wall where the radius varies.
  const double h = 1e-4 * model_.geometry.shape.length;
  const double ahead = std::min(x + h, model_.geometry.end());
  const double behind = std::max(x - h, model_.geometry.start);
  sum[1] += sum[0] * fraction * (model_.radius(ahead) - model_.radius(behind)) / (ahead - behind);
  return sum;
}

}  // namespace intima
