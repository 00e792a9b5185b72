#include "intima/structure/elastic_law.h"

#include <array>
#include <cmath>

#include "intima/core/error.h"

namespace intima {

ElasticBalance::ElasticBalance(std::shared_ptr<const ElasticLaw> law, const SparseMatrix& linear,
                               Vector mobility, int components)
    : law_(std::move(law)),
      linear_(linear),
      mobility_(std::move(mobility)),
      components_(components) {}

void ElasticBalance::begin(Vector base, Vector move, const Vector& balanced) {
  base_ = std::move(base);
  move_ = std::move(move);
  change_ = base_ + move_ - balanced;
  const double share = law_->safe_share(balanced, change_);
  move_ -= (1 - share) * change_;
  change_ *= share;
  answer_ = move_;
  factors_.reset();
}

Vector ElasticBalance::residual_under(const Vector& load) const {
  return mobility_.cwiseProduct(load - linear_ * move_ - law_->force(base_ + move_));
}

bool ElasticBalance::factor() {
  try {
    factors_.emplace(constrained(linear_ + law_->tangent(base_ + move_, change_), mobility_),
                     components_);
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

bool ElasticBalance::converge(const Vector& load) {
  constexpr double slow = 0.1;
  const std::array<Vector, 2> start = {move_, change_};
  double before = INFINITY;
  for (int iteration = 0; iteration < 100; ++iteration) {
    const Vector residual = residual_under(load);
    if (!residual.allFinite()) break;
    const double scale = (base_ + move_).lpNorm<Eigen::Infinity>();
    Vector change = factors_ ? factors_->solve(residual) : Vector();
    if (!factors_ || change.lpNorm<Eigen::Infinity>() > slow * before) {
      // A nearly incompressible solid meets round-off well above 1e-16.
      if (before < 1e-9 * scale) return true;
      if (!factor()) break;
      change = factors_->solve(residual);
    }
    const double share = law_->safe_share(base_ + move_, change);
    if (!(share > 0)) break;
    before = change.lpNorm<Eigen::Infinity>();
    change_ = share * change;
    move_ += change_;
    if (before <= 1e-12 * scale) return true;
  }
  move_ = start[0];
  change_ = start[1];
  factors_.reset();
  return false;
}

const Vector& ElasticBalance::solve(const Vector& load) {
  if (!converge(load))
    throw SimulationFailure(
        SimulationFailure::Kind::not_converged,
        "under its wall.law, the wall finds no shape that balances the load. Check the pressures "
        "against wall.reference_pressure and the wall's stiffness.");
  estimated_ = false;
  return answer_ = move_;
}

const Vector& ElasticBalance::estimate(const Vector& load) {
  if (!factors_ && !factor()) return solve(load);
  Vector linear = move_ + factors_->solve(residual_under(load));
  const Vector tenfold = 10 * (linear - answer_);
  const bool near = law_->safe_share(base_ + move_, tenfold) == 1 &&
                    law_->safe_share(base_ + move_, -tenfold) == 1;
  estimated_ = !near || !converge(load);
  return answer_ = estimated_ ? linear : move_;
}

}  // namespace intima
