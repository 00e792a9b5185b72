#include "intima/structure/elastic_law.h"

#include <cmath>

#include "intima/core/error.h"

namespace intima {
namespace {

[[noreturn]] void fail_to_balance() {
  throw SimulationFailure(
      SimulationFailure::Kind::not_converged,
      "under its wall.law, the wall finds no shape that balances the load. Check the pressures "
      "against wall.reference_pressure and the wall's stiffness; if the coupling iteration has "
      "run away, try coupling.scheme = \"robin-neumann\".");
}

}  // namespace

ElasticBalance::ElasticBalance(std::shared_ptr<const ElasticLaw> law, const SparseMatrix& linear,
                               Vector mobility)
    : law_(std::move(law)), linear_(linear), mobility_(std::move(mobility)) {}

void ElasticBalance::begin(Vector base, Vector move, const Vector& balanced) {
  base_ = std::move(base);
  move_ = std::move(move);
  change_ = base_ + move_ - balanced;
  const double share = law_->safe_share(balanced, change_);
  move_ -= (1 - share) * change_;
  change_ *= share;
  factors_.reset();
}

const Vector& ElasticBalance::solve(const Vector& load) {
  constexpr double slow = 0.1;
  double before = INFINITY;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const Vector displacement = base_ + move_;
    const Vector residual =
        mobility_.cwiseProduct(load - linear_ * move_ - law_->force(displacement));
    if (!residual.allFinite()) break;
    const double scale = displacement.lpNorm<Eigen::Infinity>();
    Vector change = factors_ ? factors_->solve(residual) : Vector();
    const bool stalls = !factors_ || change.lpNorm<Eigen::Infinity>() > slow * before;
    // A nearly incompressible solid meets round-off well above 1e-16.
    if (stalls && before < 1e-9 * scale) return move_;
    if (stalls) {
      try {
        factors_.emplace(constrained(linear_ + law_->tangent(displacement, change_), mobility_));
      } catch (const std::runtime_error&) {
        break;
      }
      change = factors_->solve(residual);
    }
    before = change.lpNorm<Eigen::Infinity>();
    change_ = law_->safe_share(displacement, change) * change;
    move_ += change_;
    if (before <= 1e-12 * scale) return move_;
  }
  fail_to_balance();
}

}  // namespace intima
