#include "intima/drivers/problems/vessel/tuning/circuit.h"

#include <unsupported/Eigen/FFT>

#include <numbers>

namespace intima {
namespace {

using Harmonics = Eigen::ArrayXcd;

Eigen::FFT<double>& transform() {
  thread_local Eigen::FFT<double> planned(
      {},
      Eigen::FFT<double>::Flag(Eigen::FFT<double>::HalfSpectrum | Eigen::FFT<double>::Unscaled));
  return planned;
}

Harmonics spectrum_of(const Vector& values) {
  Harmonics spectrum = Harmonics::Constant(values.size() / 2 + 1, values[0]);
  if (values.size() > 1) transform().fwd(spectrum.data(), values.data(), values.size());
  return spectrum / static_cast<double>(values.size());
}

Vector values_of(const Harmonics& spectrum, Index count) {
  Vector values = Vector::Constant(count, spectrum[0].real());
  if (count > 1) transform().inv(values.data(), spectrum.data(), count);
  return values;
}

/// Least squares with no negative weight, one weight at a time.
Vector fit_upwards(const Matrix& columns, const Vector& target) {
  Vector weights = Vector::Zero(columns.cols());
  Vector rest = target;
  for (Index sweep = 0; sweep < 20 + 3000 / columns.cols(); ++sweep) {
    for (Index j = 0; j < columns.cols(); ++j) {
      const double change =
          std::max(columns.col(j).dot(rest) / (columns.col(j).squaredNorm() + 1e-300), -weights[j]);
      weights[j] += change;
      rest -= change * columns.col(j);
    }
  }
  return weights;
}

Vector signed_square(const Vector& values) {
  return values.cwiseProduct(values.cwiseAbs());
}

}  // namespace

Circuit::Circuit(const Beat& beat, double period, TimeScheme scheme,
                 const std::vector<OutletSettings>& outlets)
    : steps_(beat.inflow.size() - 2),
      rule_(scheme == TimeScheme::crank_nicolson ? TimeScheme::bdf2 : scheme,
            period / static_cast<double>(steps_)),
      rates_(steps_ / 2 + 1),
      last_pressure_(beat.pressure[steps_ + 1]),
      branches_(beat.outlets()) {
  for (Index k = 0; k < rates_.size(); ++k) {
    const auto back = std::polar(
        1.0, -2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(steps_));
    rates_[k] = k == 0 ? 0
                       : rule_.rate() - rule_.memory(History<double>{{1, 0, 0}}) * back -
                             rule_.memory(History<double>{{0, 1, 0}}) * back * back;
  }
  // The compliances, from the volume that the vessel takes in.
  Matrix pressures(steps_ + 2, beat.outlets() + 1);
  pressures << beat.pressure, beat.pressures;
  const Vector taken_in = beat.inflow - beat.flows.rowwise().sum();
  Vector volume = Vector::Zero(steps_ + 2);
  for (Index n = 1; n < volume.size(); ++n)
    volume[n] = volume[n - 1] + rule_.step() * (taken_in[n] + taken_in[n - 1]) / 2;
  const Vector compliances = steps_ == 1
                                 ? Vector::Zero(pressures.cols())
                                 : fit_upwards(pressures.rowwise() - pressures.colwise().mean(),
                                               volume.array() - volume.mean());
  compliance_ = compliances[0];

  const Vector inflow = beat.inflow.tail(steps_);
  Vector balanced = compliance_ * rate_of(beat.pressure);
  for (Index i = 0; i < beat.outlets(); ++i) {
    Branch& branch = branches_[i];
    branch.compliance = compliances[i + 1];
    const Vector filling = branch.compliance * rate_of(beat.pressures.col(i));
    Vector flow = beat.flows.col(i);
    flow.tail(steps_) += filling;
    flow.head(2) += filling.tail(std::min<Index>(steps_, 2)).replicate(steps_ == 1 ? 2 : 1, 1);
    branch.flow = flow.tail(steps_);
    balanced += branch.flow;
    // The trunk's part of the drop goes with the inflow, which no outlet changes.
    Matrix columns(steps_, 6);
    columns << signed_square(branch.flow), branch.flow, rate_of(flow), signed_square(inflow),
        inflow, rate_of(beat.inflow);
    const Vector drop = (beat.pressure - beat.pressures.col(i)).tail(steps_);
    const Vector weights = fit_upwards(columns, drop);
    branch.loss = weights[0];
    branch.resistance =
        weights[1] + 1e-9 * beat.pressure.cwiseAbs().maxCoeff() / inflow.cwiseAbs().maxCoeff();
    branch.inertance = weights[2];
    branch.left_over = drop - columns.leftCols(3) *
                                  Eigen::Vector3d(branch.loss, branch.resistance, branch.inertance);
    branch.signal = spectrum_of(Vector::NullaryExpr(steps_, [&](Index n) {
      return outlets[i].signal(static_cast<double>(n + 1) * rule_.step());
    }));
    branch.last_pressure = beat.pressures(steps_ + 1, i);
    linearise(branch);
  }
  inflow_ = spectrum_of(balanced);
  inflow_[0] = inflow.mean();
  pressure_ = spectrum_of(beat.pressure.tail(steps_));
}

Vector Circuit::rate_of(const Vector& values) const {
  return rule_.rate() * values.tail(steps_) -
         rule_.memory(History<Vector>{{values.segment(1, steps_), values.head(steps_)}});
}

void Circuit::linearise(Branch& branch) const {
  // Above half the loss's steepest slope, so that the iteration contracts.
  branch.slope = (steps_ == 1 ? 2 : 1.3) * branch.loss * branch.flow.cwiseAbs().maxCoeff();
  branch.source = spectrum_of(branch.left_over + branch.loss * signed_square(branch.flow) -
                              branch.slope * branch.flow);
}

Circuit::Reading Circuit::solve(const std::vector<OutletSettings>& outlets, Spectrum& pressure,
                                std::vector<Branch>* branches) const {
  // Into each branch flows  admittance * (the inlet's pressure - against).
  Eigen::ArrayXXcd admittance(rates_.size(), outlets.size());
  Eigen::ArrayXXcd against = admittance;
  for (Index i = 0; i < admittance.cols(); ++i) {
    const Branch& branch = branches_[i];
    for (Index k = 0; k < rates_.size(); ++k) {
      const auto [impedance, gain, offset] = outlets[i].response(rates_[k]);
      const auto shunt = 1.0 / (1.0 + rates_[k] * branch.compliance * impedance);
      admittance(k, i) = 1.0 / (branch.resistance + branch.slope + rates_[k] * branch.inertance +
                                shunt * impedance);
      against(k, i) = branch.source[k] + shunt * (gain * branch.signal[k] + offset);
    }
  }
  pressure = (inflow_ + (admittance * against).rowwise().sum()) /
             (admittance.rowwise().sum() + compliance_ * rates_);
  const Vector course = values_of(pressure, steps_);
  Reading reading{course.maxCoeff(), course.minCoeff(), Vector(admittance.cols())};
  for (Index i = 0; i < admittance.cols(); ++i) {
    reading.shares[i] = (admittance(0, i) * (pressure[0] - against(0, i))).real() / mean_inflow();
    if (branches == nullptr) continue;
    Branch& branch = (*branches)[i];
    const Spectrum flow = admittance.col(i) * (pressure - against.col(i));
    branch.pressure = pressure - branch.source -
                      (branch.resistance + branch.slope + branch.inertance * rates_) * flow;
    branch.outflow = flow - branch.compliance * rates_ * branch.pressure;
    branch.flow = values_of(flow, steps_);
    linearise(branch);
  }
  return reading;
}

Circuit::Reading Circuit::iterate(const std::vector<OutletSettings>& outlets) {
  return solve(outlets, pressure_, &branches_);
}

Circuit::Reading Circuit::try_out(const std::vector<OutletSettings>& outlets) const {
  Spectrum pressure;
  return solve(outlets, pressure, nullptr);
}

std::pair<double, double> Circuit::mean_drop(Index outlet) const {
  const Branch& branch = branches_[outlet];
  return {branch.source[0].real(), branch.resistance + branch.slope};
}

std::array<double, 2> Circuit::stored(Index outlet, double proximal_resistance) const {
  const Branch& branch = branches_[outlet];
  const Vector course = values_of(branch.pressure - proximal_resistance * branch.outflow, steps_);
  return {course[steps_ - 1], course[std::max<Index>(steps_ - 2, 0)]};
}

double Circuit::compliance() const {
  double sum = compliance_;
  for (const Branch& branch : branches_) sum += branch.compliance;
  return sum;
}

double Circuit::volume_short() const {
  double volume = compliance_ * (values_of(pressure_, steps_)[steps_ - 1] - last_pressure_);
  for (const Branch& branch : branches_)
    volume +=
        branch.compliance * (values_of(branch.pressure, steps_)[steps_ - 1] - branch.last_pressure);
  return volume;
}

}  // namespace intima
