#pragma once

#include "intima/reduced/network/friction.h"

namespace intima {

/// What the wave that leaves a vessel demands of its end after the step:  Q = flow + speed (A -
/// area).
struct OutgoingWave {
  double flow = 0;
  double speed = 0;
  double area = 0;
};

/// Finite volumes for the explicit vessels, all in one sweep, with the f-waves of Bale, LeVeque,
/// Mitran and Rossmanith, "A wave propagation method for conservation laws and balance laws with
/// spatially varying flux functions". The imbalance between two points, sources and all, splits
/// into a wave each way; so a vessel at rest or in steady flow makes none.
class ExplicitVessels {
 public:
  /// Both must outlive it.
  ExplicitVessels(const NetworkModel& model, const NetworkGrid& grid);

  /// Takes the pressure, the displacement and the waves' speeds from the areas. Throws
  /// SimulationFailure.
  void look_at(NetworkState& state);
  /// Of that state, in a step of 1.
  double courant_number() const { return courant_number_; }

  /// Finds the waves of that state. Throws SimulationFailure.
  void begin_step(double step, const NetworkState& state);
  /// The first and the last point of each explicit vessel, in the grid's order.
  const std::vector<int>& ends() const { return ends_; }
  const std::vector<OutgoingWave>& outgoing() const { return outgoing_; }
  /// Once the ends have their new state, and their old one in `before`: moves the cells on.
  void end_step(double step, const Friction& friction, NetworkState& state);

 private:
  bool take_linear_law(NetworkState& state);
  void take_other_laws(NetworkState& state);
  void find_speeds(const NetworkState& state);
  void split_waves(const NetworkState& state);
  void find_fluxes(double step, const NetworkState& state);
  void update_cells(double step, const Friction& friction, NetworkState& state) const;

  const NetworkModel& model_;
  const NetworkGrid& grid_;
  Index size_;
  std::vector<int> ends_;
  std::vector<int> nonlinear_;  ///< The points that are not those of a linear tube.
  std::vector<OutgoingWave> outgoing_;
  double courant_number_ = 0;

  // At each point. A root is that of an area.
  Vector rest_root_, reference_, linear_stiffness_;
  Vector inverse_width_, is_cell_;
  Vector root_, stiffness_;  ///< The wave's speed squared, over the root.
  Vector bend_;  ///< The mean area over a jump in pressure is short by this * (jump of the root)^2.
  Vector momentum_flux_, backward_speed_, forward_speed_;
  // Between each point and the next. An end is half a cell away, so it counts twice.
  Vector weight_, width_;
  Vector imbalance_, tilt_, backward_, forward_;
  Vector mass_flux_, correction_;
};

}  // namespace intima
