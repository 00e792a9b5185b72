#include "intima/reduced/circuit/fitted_star.h"

#include <unsupported/Eigen/FFT>

#include <numbers>

namespace intima {
namespace {

using Amplitudes = Eigen::ArrayXcd;

Eigen::FFT<double>& transform() {
  thread_local Eigen::FFT<double> planned(
      {},
      Eigen::FFT<double>::Flag(Eigen::FFT<double>::HalfSpectrum | Eigen::FFT<double>::Unscaled));
  return planned;
}

Amplitudes spectrum_of(const Vector& values) {
  Amplitudes spectrum = Amplitudes::Constant(values.size() / 2 + 1, values[0]);
  if (values.size() > 1) transform().fwd(spectrum.data(), values.data(), values.size());
  return spectrum / static_cast<double>(values.size());
}

Vector values_of(const Amplitudes& spectrum, Index count) {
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

/// The inlet is the first node, and takes a flow.
Circuit::Layout star_layout(int outlets) {
  Circuit::Layout layout{outlets + 1, {}, {0}, Vector::Ones(1)};
  for (int node = 1; node <= outlets; ++node) {
    layout.branches.push_back({0, node});
    layout.ends.push_back(node);
  }
  return layout;
}

Vector signed_square(const Vector& values) {
  return values.cwiseProduct(values.cwiseAbs());
}

}  // namespace

FittedStar::FittedStar(const Beat& beat, double period, TimeScheme scheme,
                       const std::vector<OutletSettings>& outlets)
    : steps_(beat.inflow.size() - 2),
      rule_(scheme == TimeScheme::crank_nicolson ? TimeScheme::bdf2 : scheme,
            period / static_cast<double>(steps_)),
      rates_(steps_ / 2 + 1),
      last_pressure_(beat.pressure[steps_ + 1]),
      arms_(beat.outlets()),
      circuit_(star_layout(static_cast<int>(beat.outlets()))) {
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
    Arm& arm = arms_[i];
    arm.compliance = compliances[i + 1];
    const Vector filling = arm.compliance * rate_of(beat.pressures.col(i));
    Vector flow = beat.flows.col(i);
    flow.tail(steps_) += filling;
    flow.head(2) += filling.tail(std::min<Index>(steps_, 2)).replicate(steps_ == 1 ? 2 : 1, 1);
    arm.flow = flow.tail(steps_);
    balanced += arm.flow;
    // The trunk's part of the drop goes with the inflow, which no outlet changes.
    Matrix columns(steps_, 6);
    columns << signed_square(arm.flow), arm.flow, rate_of(flow), signed_square(inflow), inflow,
        rate_of(beat.inflow);
    const Vector drop = (beat.pressure - beat.pressures.col(i)).tail(steps_);
    const Vector weights = fit_upwards(columns, drop);
    arm.loss = weights[0];
    arm.resistance =
        weights[1] + 1e-9 * beat.pressure.cwiseAbs().maxCoeff() / inflow.cwiseAbs().maxCoeff();
    arm.inertance = weights[2];
    arm.left_over =
        drop - columns.leftCols(3) * Eigen::Vector3d(arm.loss, arm.resistance, arm.inertance);
    arm.signal = spectrum_of(Vector::NullaryExpr(steps_, [&](Index n) {
      return outlets[i].signal(static_cast<double>(n + 1) * rule_.step());
    }));
    arm.pressure = arm.outflow = Spectrum::Zero(rates_.size());
    arm.last_pressure = beat.pressures(steps_ + 1, i);
    linearise(arm);
  }
  inflow_ = spectrum_of(balanced);
  inflow_[0] = inflow.mean();
  pressure_ = spectrum_of(beat.pressure.tail(steps_));
}

Vector FittedStar::rate_of(const Vector& values) const {
  return rule_.rate() * values.tail(steps_) -
         rule_.memory(History<Vector>{{values.segment(1, steps_), values.head(steps_)}});
}

void FittedStar::linearise(Arm& arm) const {
  // Above half the loss's steepest slope, so that the iteration contracts.
  arm.slope = (steps_ == 1 ? 2 : 1.3) * arm.loss * arm.flow.cwiseAbs().maxCoeff();
  arm.source =
      spectrum_of(arm.left_over + arm.loss * signed_square(arm.flow) - arm.slope * arm.flow);
}

FittedStar::Reading FittedStar::solve(const std::vector<OutletSettings>& outlets,
                                      Spectrum& pressure, std::vector<Arm>* arms) const {
  const Index count = std::ssize(arms_);
  Reading reading{0, 0, Vector(count)};
  std::vector<Circuit::Branch> branches(count);
  Eigen::VectorXcd signals(count + 1);
  pressure.resize(rates_.size());
  for (Index k = 0; k < rates_.size(); ++k) {
    const std::complex<double> s = rates_[k];
    signals[0] = inflow_[k];
    for (Index i = 0; i < count; ++i) {
      const Arm& arm = arms_[i];
      branches[i] =
          Circuit::Branch::series(arm.resistance + arm.slope + s * arm.inertance, arm.source[k])
              .shunted(i == 0 ? s * compliance_ : 0, s * arm.compliance);
      signals[i + 1] = arm.signal[k];
    }
    circuit_.solve(s, branches, outlets, signals);
    pressure[k] = circuit_.pressure(0);
    for (Index i = 0; i < count; ++i) {
      if (k == 0) reading.shares[i] = circuit_.end_flow(i + 1).real() / mean_inflow();
      if (arms == nullptr) continue;
      (*arms)[i].pressure[k] = circuit_.pressure(i + 1);
      (*arms)[i].outflow[k] = circuit_.end_flow(i + 1);
    }
  }
  const Vector course = values_of(pressure, steps_);
  reading.systolic = course.maxCoeff();
  reading.diastolic = course.minCoeff();
  for (Index i = 0; i < count && arms != nullptr; ++i) {
    Arm& arm = (*arms)[i];
    arm.flow = values_of(arm.outflow + arm.compliance * rates_ * arm.pressure, steps_);
    linearise(arm);
  }
  return reading;
}

FittedStar::Reading FittedStar::iterate(const std::vector<OutletSettings>& outlets) {
  return solve(outlets, pressure_, &arms_);
}

FittedStar::Reading FittedStar::try_out(const std::vector<OutletSettings>& outlets) const {
  Spectrum pressure;
  return solve(outlets, pressure, nullptr);
}

std::pair<double, double> FittedStar::mean_drop(Index outlet) const {
  const Arm& arm = arms_[outlet];
  return {arm.source[0].real(), arm.resistance + arm.slope};
}

std::array<double, 2> FittedStar::stored(Index outlet, double proximal_resistance) const {
  const Arm& arm = arms_[outlet];
  const Vector course = values_of(arm.pressure - proximal_resistance * arm.outflow, steps_);
  return {course[steps_ - 1], course[std::max<Index>(steps_ - 2, 0)]};
}

double FittedStar::compliance() const {
  double sum = compliance_;
  for (const Arm& arm : arms_) sum += arm.compliance;
  return sum;
}

double FittedStar::volume_short() const {
  double volume = compliance_ * (values_of(pressure_, steps_)[steps_ - 1] - last_pressure_);
  for (const Arm& arm : arms_)
    volume += arm.compliance * (values_of(arm.pressure, steps_)[steps_ - 1] - arm.last_pressure);
  return volume;
}

}  // namespace intima
