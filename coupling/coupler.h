#pragma once

#include <memory>
#include <string>
#include <vector>

#include "intima/coupling/convergence.h"
#include "intima/coupling/learnt_predictor.h"
#include "intima/coupling/predictor.h"
#include "intima/coupling/relaxation.h"
#include "intima/coupling/scheme.h"
#include "intima/coupling/spectrum.h"

namespace intima {

/// Every key of [coupling], with those of all registered schemes and strategies.
Keys coupling_keys();

/// Advances a fluid and a wall together. This is the one sub-iteration loop.
class Coupler {
 public:
  struct Record {
    double residual = 0;
    std::vector<double> values;  ///< Under Coupler::columns().
  };

  /// The participants must outlive the coupler. `displacement_scale` is a typical displacement.
  /// A step of 0 stands for a steady run, which needs the interface alone.
  Coupler(const Settings& settings, FluidParticipant& fluid, WallParticipant& wall, double step,
          double displacement_scale = 0);

  /// Takes the step that ends at `time`. Throws SimulationFailure if it does not converge, and
  /// then leaves both participants in their old state.
  void advance(double time);
  /// Its two halves, for a loop around this one, which may try the step any number of times.
  void try_step(double time);
  void accept_step();

  /// In a steady run on a moving domain, in place of the steps: finds the displacement that
  /// `answer` returns unchanged. That may throw SimulationFailure, and is then asked again about a
  /// smaller move.
  void settle(const LinearMap& answer);

  /// The eigenvalues of the unrelaxed iteration in the step that ends at `time`, not taken.
  Spectrum spectrum(double time, int budget);

  /// The iterations of the latest step, also when it failed.
  const std::vector<Record>& log() const { return log_; }
  std::vector<std::string> columns() const;
  const Interface& interface() const { return interface_; }
  std::vector<std::string> warnings() const;
  void checkpoint(State& state);

 private:
  /// The last sweep, and whether it has converged.
  std::pair<Sweep, bool> iterate(const Vector& prediction);
  void try_iterated_step();
  void accept_iterated_step();
  void accept_single_sweep();
  LinearMap derivative(const Iteration& at);
  void watch_for_blow_up(const Vector& velocity);
  [[noreturn]] void fail(bool diverged) const;

  Interface interface_;
  std::unique_ptr<Scheme> scheme_;
  std::unique_ptr<Relaxation> relaxation_;
  std::unique_ptr<Predictor> predictor_;
  std::unique_ptr<LearntPredictor> learnt_;
  bool surveys_ = false;
  Vector last_load_;
  ConvergenceTest test_;
  double displacement_scale_;
  int max_iterations_ = 1;
  bool goes_on_ = false;
  std::string advice_;

  // Of the step that has been tried.
  Sweep sweep_;
  bool converged_ = false;
  Vector coasting_;
  std::vector<Record> log_;

  int unconverged_steps_ = 0;
  double worst_residual_ = 0;
  int zigzag_steps_ = 0;
  double zigzag_start_ = 0;
  // Over an explicit scheme's steps: the wall's velocity as the fluid saw it, and its own less
  // that.
  double largest_velocity_ = 0;
  double largest_gap_ = 0;
};

}  // namespace intima
