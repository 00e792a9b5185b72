#include "intima/reduced/network/friction.h"

#include "intima/linalg/lanes.h"
#include "intima/linalg/least_squares.h"
#include "intima/reduced/womersley.h"

namespace intima {
namespace {

constexpr int lag_count = 10;

/// In units of the viscous time. The first rate is that of the profile's slowest mode.
Vector lag_rates(bool axisymmetric) {
  return Vector::NullaryExpr(lag_count, [&](Index m) {
    return (axisymmetric ? 26.37 : 20.19) * std::pow(3.5, static_cast<double>(m));
  });
}

/// Within 0.2 % for a tube and 0.6 % for a channel, up to a Womersley number of 500.
Vector lag_weights(const Vector& rates, bool axisymmetric) {
  constexpr Index samples = 40;
  Matrix matrix(2 * samples, lag_count);
  Vector target(2 * samples);
  for (Index k = 0; k < samples; ++k) {
    const std::complex<double> s(0, std::pow(3e5, static_cast<double>(k) / (samples - 1)));
    const auto unsteady =
        s / OscillatingFlow(std::sqrt(s), axisymmetric).mobility() - s - (axisymmetric ? 8.0 : 3.0);
    for (Index m = 0; m < lag_count; ++m) {
      const auto share = s / (s + rates[m]) / unsteady;
      matrix.block<2, 1>(2 * k, m) << share.real(), share.imag();
    }
    target.segment<2>(2 * k) << 1, 0;
  }
  return least_squares(matrix, target);
}

/// lag' = flow' - rate * lag, for a flow that is linear over the step. The exponential is replaced
/// by a rational function of second order that also decays to 0.
INTIMA_KERNEL void decay(Index size, double rate, double weight, const double* paces,
                         const double* flow, double* lag, double* gain, double* slope,
                         double* offset) {
#pragma omp simd
  for (Index i = 0; i < size; ++i) {
    const double a = rate * paces[i];
    const double kept = 1 / (1 + a * (1 + a / 2));
    gain[i] = kept * (1 + a / 2);
    lag[i] = kept * lag[i] - gain[i] * flow[i];
    slope[i] += weight * gain[i];
    offset[i] += weight * lag[i];
  }
}

}  // namespace

Friction::Friction(const NetworkModel& model, const NetworkGrid& grid)
    : slope(Vector::Zero(grid.size())),
      offset(slope),
      loss(slope),
      model_(model),
      grid_(grid),
      drags_(slope),
      lagging_(slope),
      diffusivities_(slope) {
  for (Index i = 0; i < grid.size(); ++i) {
    const NetworkVessel& vessel = model.vessels[grid.vessels[i]];
    const double order = vessel.profile_order > 0 ? vessel.profile_order : 2;
    drags_[i] = model.axisymmetric ? 2 * (order + 2) : order + 1;
    lagging_[i] = vessel.profile_order == 0 ? 1 : 0;
    loss[i] = vessel.loss / (2 * vessel.length);
    diffusivities_[i] = diffusivity(model.area(grid.rings[i].radius), model.fluid.viscosity);
  }
  if (!model.steady() && model.fluid.viscosity > 0 && !lagging_.isZero(0)) {
    rates_ = lag_rates(model.axisymmetric);
    weights_ = lag_weights(rates_, model.axisymmetric);
  }
  gains_.setZero(grid.size(), rates_.size());
}

double Friction::diffusivity(double area, double viscosity) const {
  const Blood& fluid = model_.fluid;
  return viscosity / fluid.density *
         (model_.axisymmetric ? std::numbers::pi : (fluid.no_slip_axis ? 4 : 1) / area);
}

Friction::Complex Friction::response(Index point, double area, Complex s) const {
  const double pace = diffusivity(area, model_.fluid.viscosity) / area;
  Complex drag = drags_[point];
  for (Index m = 0; m < rates_.size() && lagging_[point] > 0; ++m)
    drag += weights_[m] * s * std::conj(s + pace * rates_[m]) / std::norm(s + pace * rates_[m]);
  return pace * drag;
}

/// A shear-thinning fluid has one viscosity over the section: that at pi / 4 of the shear rate
/// which Poiseuille's flow has at the wall, after Schuemmer and Worthoff.
void Friction::follow_viscosity(const NetworkState& state) {
  const Blood& fluid = model_.fluid;
  if (model_.axisymmetric && !fluid.excess_viscosity) return;
  const double shape = model_.axisymmetric ? 4 : fluid.no_slip_axis ? 6 : 3;
  for (Index i = 0; i < grid_.size(); ++i) {
    const double radius = grid_.rings[i].radius + state.now.displacement[i];
    const double rate =
        std::numbers::pi / 4 * shape * std::abs(state.now.flow[i]) / (state.area[i] * radius);
    diffusivities_[i] =
        diffusivity(state.area[i],
                    fluid.viscosity + (fluid.excess_viscosity ? fluid.excess_viscosity(rate) : 0));
  }
}

void Friction::start(NetworkState& state) {
  if (state.lags.size() == 0) state.lags.setZero(grid_.size(), rates_.size());
  follow_viscosity(state);
  slope = diffusivities_.cwiseProduct(drags_);
  offset = diffusivities_.cwiseProduct(lagging_).cwiseProduct(state.lags * weights_);
  gains_.setZero();
  end_step(state);
}

void Friction::add_history(const Eigen::VectorXcd& flow, Complex s, NetworkState& state) const {
  for (Index m = 0; m < rates_.size(); ++m)
    for (Index i = 0; i < flow.size(); ++i) {
      const Complex below = s + rates_[m] * diffusivities_[i] / state.area[i];
      state.lags(i, m) += (flow[i] * s * std::conj(below)).real() / std::norm(below);
    }
}

void Friction::begin_step(double step, NetworkState& state) {
  follow_viscosity(state);
  if (rates_.size() == 0) {
    slope = diffusivities_.cwiseProduct(drags_);
    return;
  }
  slope.setZero();
  offset.setZero();
  paces_ = step * diffusivities_.cwiseQuotient(state.area);
  for (Index m = 0; m < rates_.size(); ++m)
    decay(grid_.size(), rates_[m], weights_[m], paces_.data(), state.now.flow.data(),
          state.lags.col(m).data(), gains_.col(m).data(), slope.data(), offset.data());
  slope = diffusivities_.cwiseProduct(drags_ + lagging_.cwiseProduct(slope));
  offset.array() *= diffusivities_.array() * lagging_.array();
}

void Friction::end_step(NetworkState& state) const {
  const auto flow = state.now.flow.array();
  state.lags.array() += gains_.array().colwise() * flow;
  state.friction =
      ((slope.array() + loss.array() * flow.abs()) * flow + offset.array()) / state.area.array();
}

Vector Friction::wall_shear_stress(const NetworkState& state) const {
  const auto flow = state.now.flow.array();
  const auto area = state.area.array();
  Vector stress =
      model_.fluid.density * (state.friction.array() - loss.array() * flow.abs() * flow / area);
  if (model_.axisymmetric) return stress.array() / (4 * std::numbers::pi * area).sqrt();
  return stress / (model_.fluid.no_slip_axis ? 2 : 1);
}

}  // namespace intima
