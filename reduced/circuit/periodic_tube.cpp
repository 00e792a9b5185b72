#include "intima/reduced/circuit/periodic_tube.h"

namespace intima {

PeriodicTube::PeriodicTube(Tube tube) : tube_(std::move(tube)), stations_(tube_.stations(201)) {
  const std::vector<OutletSettings> outlets = {tube_.outlet};
  const Harmonics signals = end_signals({tube_.inlet}, outlets, tube_.inlet.signal, 50, 2048);
  const auto last = static_cast<int>(stations_.size() - 1);
  Circuit::Layout layout{
      last + 1,
      {},
      {0, last},
      Vector::Constant(1, inflow_per_signal(tube_.inlet, tube_.area(tube_.start)))};
  for (int i = 0; i < last; ++i) layout.branches.push_back({i, i + 1});
  Circuit circuit(std::move(layout));

  ends_.pressures = ends_.flows = {signals.omega, Eigen::MatrixXcd::Zero(2, signals.values.cols())};
  Eigen::Array2d largest = Eigen::Array2d::Zero();
  for (Index k = 0; k < signals.values.cols(); ++k) {
    Harmonic harmonic{signals.rate(k).imag(), Eigen::Matrix2Xcd(2, last + 1)};
    const std::vector<Circuit::Branch> branches = lines(harmonic.omega);
    circuit.solve(signals.rate(k), branches, outlets, signals.values.col(k));
    for (int i = 0; i <= last; ++i)
      harmonic.along.col(i) << circuit.pressure(i),
          i < last ? circuit.inflow(branches[i], i, 0) : circuit.end_flow(1);
    if (!harmonic.along.allFinite()) continue;
    circuit.write(k, ends_);
    const Eigen::Array2d size = harmonic.along.cwiseAbs().rowwise().maxCoeff();
    largest = largest.max(size);
    if ((size > 1e-10 * largest).any()) harmonics_.push_back(std::move(harmonic));
  }
}

std::vector<Circuit::Branch> PeriodicTube::lines(double omega) const {
  const Blood& fluid = tube_.fluid;
  const Complex s(0, omega);
  const double width = stations_[1] - stations_[0];
  std::vector<Circuit::Branch> branches;
  for (Index i = 1; i < stations_.size(); ++i) {
    const double x = stations_[i] - width / 2;
    // The steady resistance is the limit of slow oscillation.
    const double slow =
        omega > 0 ? omega : 1e-8 * fluid.viscosity / (fluid.density * std::pow(tube_.radius(x), 2));
    branches.push_back(Circuit::Branch::line(
        width * Complex(0, slow) * fluid.density / (tube_.area(x) * section(x, slow).mobility()),
        tube_.rigid ? 0 : width * s * tube_.perimeter(x) / (tube_.hoop(x) + s * tube_.damping(x))));
  }
  return branches;
}

OscillatingFlow PeriodicTube::section(double x, double omega) const {
  const Blood& fluid = tube_.fluid;
  const double half_width = tube_.radius(x) / (fluid.no_slip_axis ? 2 : 1);
  return {half_width * std::sqrt(Complex(0, omega * fluid.density / fluid.viscosity)),
          tube_.axisymmetric};
}

Eigen::Vector2cd PeriodicTube::at(const Harmonic& harmonic, double x, double time) const {
  const double place = (x - stations_[0]) / (stations_[1] - stations_[0]);
  const Index i = std::clamp<Index>(static_cast<Index>(place), 0, stations_.size() - 2);
  const double share = place - static_cast<double>(i);
  return std::polar(1.0, harmonic.omega * time) *
         ((1 - share) * harmonic.along.col(i) + share * harmonic.along.col(i + 1));
}

double PeriodicTube::pressure(double x, double time) const {
  double sum = 0;
  for (const Harmonic& harmonic : harmonics_) sum += at(harmonic, x, time)[0].real();
  return sum;
}

Eigen::Vector3d PeriodicTube::field(const Point& moved, double time, double widening) const {
  const Point point(moved.x(), moved.y() / widening);
  const double x = point.x();
  const double radius = tube_.radius(x);
  const double fraction = std::clamp(point.y() / radius, 0.0, 1.0);
  const double from_centre = tube_.fluid.no_slip_axis ? std::abs(2 * fraction - 1) : fraction;
  const double area = tube_.area(x);
  const double hoop = tube_.hoop(x);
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
  const double h = 1e-4 * tube_.length;
  const double ahead = std::min(x + h, tube_.end());
  const double behind = std::max(x - h, tube_.start);
  sum[1] += sum[0] * fraction * (tube_.radius(ahead) - tube_.radius(behind)) / (ahead - behind);
  sum.head<2>() /= tube_.axisymmetric ? widening : 1;
  sum[0] /= widening;
  return sum;
}

}  // namespace intima
