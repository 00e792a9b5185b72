#pragma once

#include "intima/core/state.h"
#include "intima/reduced/network/junctions.h"
#include "intima/reduced/network/network_theory.h"

namespace intima {

/// Pulse waves in a network. It takes each step in substeps, and adds more of them if the waves
/// outrun their cells. A step may be solved any number of times, and a failure leaves the accepted
/// state as it was.
class Network {
 public:
  /// The model and the grid must outlive it. A steady network has a step of 0.
  Network(const NetworkModel& model, const NetworkGrid& grid, double step, int substeps,
          double tolerance);
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  /// In place of rest. Throws SimulationFailure.
  void start_from(const NetworkTheory& theory);
  /// The pressure that each port has given so far.
  void start_ports(const Vector& sources) { accepted_.port_sources = sources; }
  /// `rise` is that of the pressure in all vessels.
  void retune(const std::vector<Retuned>& outlets, double rise);

  /// The step that ends at `time`, or else the steady flow, when the ports give these pressures.
  /// Throws SimulationFailure.
  const NetworkState& solve(double time, const Vector& port_sources = {});
  /// Of the latest steady flow, found or not: the relative change of each iteration.
  const std::vector<double>& changes() const { return changes_; }
  void accept_step();
  void checkpoint(State& state);

  const NetworkState& state() const { return accepted_; }
  Vector wall_shear_stress() const { return friction_.wall_shear_stress(accepted_); }
  /// Over the last substep.
  Vector wall_velocity() const;
  /// Of the flow, and of the walls from their rest.
  double energy() const;

 private:
  void start(const NetworkState::Level& now, const NetworkState::Level& before);
  /// Everywhere, unless some wall could not hold that.
  void raise_pressure(double rise);
  void make_outlets(int substeps);
  void restore();
  void set_terminals(double time, const Vector& port_sources);
  /// The Courant number that stopped it, or 0.
  double take_substeps(double time, const Vector& port_sources);
  void shorten_substeps(double courant);
  const NetworkState& settle(const Vector& port_sources);

  const NetworkModel& model_;
  const NetworkGrid& grid_;
  double step_;
  double tolerance_;
  Friction friction_;
  ExplicitVessels explicit_;
  Junctions junctions_;
  std::vector<OutletSettings> outlet_settings_;
  std::vector<std::unique_ptr<EndLaw>> outlets_;
  TimeRule rule_;
  std::vector<Terminal> terminals_;
  NetworkState accepted_;
  NetworkState trial_;
  bool trial_is_accepted_ = false;
  std::vector<double> changes_;
};

}  // namespace intima
