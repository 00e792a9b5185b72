#include "intima/coupling/convergence.h"

#include <algorithm>
#include <cmath>

namespace intima {

Keys convergence_keys() {
  return {Key("coupling.tolerance",
              "A step has converged when |new - old| <= tolerance |new|, for the wall's "
              "displacement before relaxation.")
              .number()
              .at_least(0)
              .below(1)
              .by_default(1e-6)
              .free_on_resume(),
          Key("coupling.absolute_tolerance",
              "A step has also converged when |new - old| is below this. `auto` is 1e-6 * "
              "tolerance times the displacement that the case's loads suggest.")
              .number(dimension::length)
              .at_least(0)
              .or_auto()
              .free_on_resume()
              .kept_on_resume(),
          Key("coupling.norm", "The norm over the wall's nodes in both tests.")
              .choice({"l2", "max"})
              .by_default("l2")
              .free_on_resume(),
          Key("coupling.test",
              "What is held against the tolerances: the residual, or the error estimate residual / "
              "(1 - observed contraction).")
              .choice({"residual", "error-estimate"})
              .by_default("residual")
              .free_on_resume()};
}

double absolute_tolerance(const Settings& settings, double displacement_scale) {
  const double share = std::max(1e-6 * settings.number("coupling.tolerance"), 1e-15);
  return settings.number_or("coupling.absolute_tolerance", share * displacement_scale);
}

ConvergenceTest::ConvergenceTest(const Settings& settings, double displacement_scale,
                                 InterfaceLayout layout)
    : layout_(std::move(layout)),
      tolerance_(settings.number("coupling.tolerance")),
      floor_(absolute_tolerance(settings, displacement_scale)),
      maximum_norm_(settings.text("coupling.norm") == "max"),
      estimates_error_(settings.text("coupling.test") == "error-estimate") {}

double ConvergenceTest::norm(const Vector& vector) const {
  return maximum_norm_ ? layout_.largest(vector) : layout_.stable_norm(vector);
}

ConvergenceTest::Verdict ConvergenceTest::judge(const Sweep& sweep, int iteration) {
  const double size = norm(sweep.residual);
  const double displacement = norm(sweep.displacement);
  double target = std::max(tolerance_ * displacement, floor_);
  if (estimates_error_) {
    // The first iteration of a step has only the last step's contraction to go by. Residuals at
    // round-off do not contract, so the demand tightens by no more than 1e-4.
    if (iteration > 1 && last_size_ > 0) contraction_ = size / last_size_;
    target *= std::max(1 - contraction_, 1e-4);
  }
  last_size_ = size;
  const double reference = std::max(displacement, tolerance_ > 0 ? floor_ / tolerance_ : 0);
  return {reference > 0 ? size / reference : static_cast<double>(size > 0), size, target,
          std::isfinite(size) && size <= target};
}

}  // namespace intima
