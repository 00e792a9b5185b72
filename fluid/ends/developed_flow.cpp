#include "intima/fluid/ends/developed_flow.h"

namespace intima {

DevelopedFlow::DevelopedFlow(const Curve& section, const FluidSettings& settings,
                             const TimeRule& rule)
    : rule_(rule),
      mobility_(Vector::Ones(section.size())),
      mass_(settings.density * section.mass_matrix()) {
  mobility_[section.size() - 1] = 0;
  if (settings.no_slip_axis) mobility_[0] = 0;
  areas_ = mobility_.cwiseProduct(section.areas());
  const SparseMatrix friction = settings.viscosity * section.stiffness_matrix();
  factors_ = Cholesky(constrained(rule.rate() * mass_ + friction, mobility_));
  driven_ = factors_.solve(areas_);
  driven_ /= areas_.dot(driven_);
  parabolic_ = Cholesky(constrained(friction, mobility_)).solve(areas_);
  parabolic_ /= areas_.dot(parabolic_);
  past_.levels.fill(Vector::Zero(section.size()));
}

Vector DevelopedFlow::profile(double flow) const {
  const Vector coasting = rule_.end_value(
      past_.latest(), factors_.solve(mobility_.cwiseProduct(mass_ * rule_.memory(past_))));
  return coasting + (flow - areas_.dot(coasting)) * driven_;
}

void DevelopedFlow::checkpoint(State& state, const std::string& name) {
  for (int level = 0; level < 3; ++level)
    state.keep(name + "." + std::to_string(level), past_.levels[level]);
}

}  // namespace intima
