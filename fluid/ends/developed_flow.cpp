#include "intima/fluid/ends/developed_flow.h"

#include <utility>

namespace intima {
namespace {

DevelopedFlow::Section section_of(const Curve& line, bool no_slip_axis) {
  Vector mobility = Vector::Ones(line.size());
  mobility[line.size() - 1] = 0;
  if (no_slip_axis) mobility[0] = 0;
  Triplets slopes;
  std::vector<double> measures;
  for (const Curve::Sample& sample : line.quadrature()) {
    for (int i = 0; i <= line.degree(); ++i)
      slopes.emplace_back(measures.size(), sample.first_node + i, sample.slopes[i]);
    measures.push_back(sample.measure);
  }
  return {line.mass_matrix(),
          line.stiffness_matrix(),
          line.areas(),
          mobility,
          sparse_matrix(std::ssize(measures), line.size(), slopes),
          to_vector(measures)};
}

}  // namespace

DevelopedFlow::DevelopedFlow(const Curve& section, const FluidSettings& settings,
                             const TimeRule& rule)
    : DevelopedFlow(section_of(section, settings.no_slip_axis), settings, rule) {}

DevelopedFlow::DevelopedFlow(const Section& section, const FluidSettings& settings,
                             const TimeRule& rule)
    : rule_(rule),
      rheology_(settings.rheology),
      friction_(settings.viscosity * section.stiffness),
      slopes_(section.slopes),
      measures_(section.measures),
      mobility_(section.mobility),
      areas_(mobility_.cwiseProduct(section.areas)),
      mass_(settings.density * section.mass) {
  parabolic_ = Cholesky(constrained(friction_, mobility_)).solve(areas_);
  parabolic_ /= areas_.dot(parabolic_);
  past_.levels.fill(Vector::Zero(areas_.size()));
  factor(past_.latest());
}

void DevelopedFlow::factor(const Vector& velocity) const {
  SparseMatrix matrix = rule_.rate() * mass_ + friction_ / (widening_ * widening_);
  if (rheology_.thins()) {
    const Index rows = slopes_.rows() / measures_.size();
    const Vector rates =
        Vector(slopes_ * velocity).reshaped(rows, measures_.size()).colwise().norm();
    const Vector weights = Vector::NullaryExpr(slopes_.rows(), [&](Index row) {
      return measures_[row / rows] * rheology_.excess(rates[row / rows] / widening_) /
             (widening_ * widening_);
    });
    const SparseMatrix stresses = diagonal_matrix(weights) * slopes_;
    matrix += SparseMatrix(SparseMatrix(slopes_.transpose()) * stresses);
  }
  factors_ = Cholesky(constrained(matrix, mobility_));
  driven_ = factors_.solve(areas_);
  driven_ /= areas_.dot(driven_);
  factored_for_ = velocity;
}

void DevelopedFlow::widen(double widening) {
  if (std::exchange(widening_, widening) != widening) factor(Vector(factored_for_));
}

void DevelopedFlow::use_rule(const TimeRule& rule) {
  rule_ = rule;
  factor(Vector(factored_for_));
}

Vector DevelopedFlow::profile(double flow) const {
  if (rheology_.thins() && rule_.rate() == 0) {
    // Picard's iteration, from the latest profile.
    for (int round = 0; round < 200 && !factored_for_.isApprox(flow * driven_, 1e-12); ++round)
      factor(flow * driven_);
  } else if (rheology_.thins() && factored_for_ != past_.latest()) {
    factor(past_.latest());
  }
  const Vector coasting = rule_.end_value(
      past_.latest(), factors_.solve(mobility_.cwiseProduct(mass_ * rule_.memory(past_))));
  return coasting + (flow - areas_.dot(coasting)) * driven_;
}

void DevelopedFlow::start_from(const std::function<double(double)>& flow, double period) {
  const int steps = static_cast<int>(std::min(std::round(2 * period / rule_.step()), 4000.0));
  double mean = 0;
  for (int n = 0; n < 256; ++n) mean += flow(period * n / 256) / 256;
  past_.levels.fill(parabolic(mean));
  for (int n = -steps; n <= 0; ++n) accept_step(flow(n * rule_.step()));
}

void DevelopedFlow::checkpoint(State& state, const std::string& name) {
  for (int level = 0; level < 3; ++level)
    state.keep(name + "." + std::to_string(level), past_.levels[level]);
}

}  // namespace intima
