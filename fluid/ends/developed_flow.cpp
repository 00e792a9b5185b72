#include "intima/fluid/ends/developed_flow.h"

namespace intima {

namespace {

DevelopedFlow::Section section_of(const Curve& line, bool no_slip_axis) {
  Vector mobility = Vector::Ones(line.size());
  mobility[line.size() - 1] = 0;
  if (no_slip_axis) mobility[0] = 0;
  return {line.mass_matrix(), line.stiffness_matrix(), line.areas(), mobility};
}

}  // namespace

DevelopedFlow::DevelopedFlow(const Curve& section, const FluidSettings& settings,
                             const TimeRule& rule)
    : DevelopedFlow(section_of(section, settings.no_slip_axis), settings, rule) {}

DevelopedFlow::DevelopedFlow(const Section& section, const FluidSettings& settings,
                             const TimeRule& rule)
    : rule_(rule),
      mobility_(section.mobility),
      areas_(mobility_.cwiseProduct(section.areas)),
      mass_(settings.density * section.mass) {
  const SparseMatrix friction = settings.viscosity * section.stiffness;
  factors_ = Cholesky(constrained(rule.rate() * mass_ + friction, mobility_));
  driven_ = factors_.solve(areas_);
  driven_ /= areas_.dot(driven_);
  parabolic_ = Cholesky(constrained(friction, mobility_)).solve(areas_);
  parabolic_ /= areas_.dot(parabolic_);
  past_.levels.fill(Vector::Zero(areas_.size()));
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
