#pragma once

#include <complex>

#include "intima/reduced/network/network_grid.h"

namespace intima {

/// The wall's drag on the flow at each point, per density and length. Within a step it is
/// ((slope + loss |Q|) Q + offset) / A.
///
/// Womersley's friction is Poiseuille's, plus what the flow has gained on each of ten copies of
/// itself that follow it at their own rates. Their weights are fitted to his exact solution.
class Friction {
 public:
  using Complex = std::complex<double>;

  /// Both must outlive it.
  Friction(const NetworkModel& model, const NetworkGrid& grid);

  /// Over the flow, for a small harmonic exp(s t) in a vessel of this area.
  Complex response(Index point, double area, Complex s) const;
  /// Gives a state without a history its lags and its friction.
  void start(NetworkState& state);
  /// Adds to the lags of a started state what a harmonic of the flow has left in them.
  void add_history(const Eigen::VectorXcd& flow, Complex s, NetworkState& state) const;

  /// A step of 0 is a steady flow.
  void begin_step(double step, NetworkState& state);
  void end_step(NetworkState& state) const;
  Vector wall_shear_stress(const NetworkState& state) const;

  Vector slope;
  Vector offset;
  Vector loss;

 private:
  /// Over the area, it is viscosity / (density * half width^2).
  double diffusivity(double area, double viscosity) const;
  void follow_viscosity(const NetworkState& state);

  const NetworkModel& model_;
  const NetworkGrid& grid_;
  Vector rates_;
  Vector weights_;
  Vector drags_;    ///< 8 for Poiseuille's flow.
  Vector lagging_;  ///< 1 where the friction is Womersley's, and else 0.
  Vector diffusivities_;
  Vector paces_;
  Matrix gains_;  ///< What the step's new flow adds to each lag.
};

}  // namespace intima
