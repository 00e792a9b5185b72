#pragma once

#include <string>
#include <vector>

#include "intima/core/interface_layout.h"
#include "intima/core/registry.h"
#include "intima/core/settings/settings.h"
#include "intima/core/state.h"
#include "intima/linalg/gmres.h"

namespace intima {

/// One sub-iteration, as a relaxation strategy sees it.
struct Iteration {
  int number = 1;  ///< From 1 in each step.
  Vector iterate;
  Vector residual;            ///< iterate + residual is the unrelaxed next iterate.
  double target = 0;          ///< The 2-norm of the residual at which the step would converge.
  double cautious_omega = 1;  ///< A factor for when nothing is known yet.
  /// The change of the residual along a direction. Each call costs a fluid solve.
  LinearMap derivative;
  /// The two halves of the iteration: the fluid's load under the iterate, and the wall's answer to
  /// any load. That to this one is iterate + residual.
  Vector load;
  LinearMap wall;
};

/// Chooses the next iterate.
class Relaxation {
 public:
  virtual ~Relaxation() = default;

  /// Called after each iteration that has not converged.
  virtual Vector next(const Iteration& iteration) = 0;
  /// Called with the last iteration of each step.
  virtual void end_step(const Iteration& /*iteration*/) {}

  /// Between steps, of a strategy that learns: the move that it expects to cancel a residual. Empty
  /// for any other.
  virtual Vector expected_move(const Vector& /*residual*/) const { return {}; }

  /// Optional, before next(): an invitation to measure the derivative along each entry whose
  /// mobility is 1, if the strategy has not done so yet.
  virtual void survey(const Iteration& /*iteration*/, const Vector& /*mobility*/) {}

  /// The strategy's own columns in iterations.csv, and their present values.
  virtual std::vector<std::string> columns() const { return {}; }
  virtual std::vector<double> values() const { return {}; }

  /// The iteration limit where the case gives none, or 0 for the usual one.
  virtual int iteration_limit() const { return 0; }
  /// Keeps what the strategy remembers from one step to the next.
  virtual void checkpoint(State& /*state*/) {}
  /// On a spread interface: whether the strategy works on the rank's part of each vector. If not,
  /// it gets whole vectors on every rank, which is as right but takes more memory.
  virtual bool work_on_parts(const InterfaceLayout& /*layout*/) { return false; }
};

/// A strategy that takes all its sums, and keeps its vectors, through the layout.
class PartwiseRelaxation : public Relaxation {
 public:
  bool work_on_parts(const InterfaceLayout& layout) override {
    layout_ = layout;
    return true;
  }

 protected:
  InterfaceLayout layout_;
};

using RelaxationRegistry = Registry<Relaxation, const Settings&>;
RelaxationRegistry& relaxations();
/// The strategy that coupling.relaxation names, for vectors of this layout.
std::unique_ptr<Relaxation> make_relaxation(const Settings& settings,
                                            const InterfaceLayout& layout);

/// coupling.omega, which several strategies share, and its value or else 0.
Key omega_key();
double read_omega(const Settings& settings);

}  // namespace intima
