#pragma once

#include "intima/core/settings/settings.h"
#include "intima/core/state.h"
#include "intima/coupling/scheme.h"

namespace intima {

Keys convergence_keys();
/// coupling.absolute_tolerance, for a typical displacement.
double absolute_tolerance(const Settings& settings, double displacement_scale);

/// Decides when a step's iteration may end, from the unrelaxed residual.
class ConvergenceTest {
 public:
  struct Verdict {
    double residual = 0;  ///< Relative to the displacement.
    double size = 0;      ///< Of the residual itself.
    double target = 0;    ///< The 2-norm of the residual that would pass.
    bool converged = false;
  };

  /// `displacement_scale` is what the case's loads would roughly cause; it sets the absolute floor.
  ConvergenceTest(const Settings& settings, double displacement_scale, InterfaceLayout layout = {});
  /// A test for schemes that do not iterate, which only measures.
  ConvergenceTest() = default;
  explicit ConvergenceTest(InterfaceLayout layout) : layout_(std::move(layout)) {}

  Verdict judge(const Sweep& sweep, int iteration);
  double tolerance() const { return tolerance_; }
  void checkpoint(State& state) { state.keep("convergence.contraction", contraction_); }

 private:
  double norm(const Vector& vector) const;

  InterfaceLayout layout_;
  double tolerance_ = 0;
  double floor_ = 0;
  bool maximum_norm_ = false;
  bool estimates_error_ = false;
  double last_size_ = 0;
  double contraction_ = 1;
};

}  // namespace intima
