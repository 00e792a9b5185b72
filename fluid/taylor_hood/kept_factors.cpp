#include "intima/fluid/taylor_hood/kept_factors.h"

namespace intima {

void KeptFactors::renew() {
  factors_.reset();
  factors_ = factor_();
  renewal_ = {};
}

Vector KeptFactors::solve(const Equations& equations, const ConstrainedSystem::Data& data,
                          const Vector& guess, bool exact) {
  for (bool fresh = !factors_;; fresh = true) {
    if (fresh) renew();
    const Vector start = factors_->admissible(guess, data.prescribed);
    ConstrainedSystem::Data left = equations(start);
    left.force += data.force;
    left.robin += data.robin;
    Vector image = start + factors_->solve(left);
    if (exact) return image;
    GmresResult result = solve_preconditioned(
        [&](const Vector& x) -> Vector { return -factors_->solve(equations(x)); }, owned_, start,
        image, weights_, {tolerance_, fresh ? 600 : factorisation_cost / 2, 150});
    if (!result.converged && !fresh && std::isfinite(result.residual)) continue;
    check_converged(result);
    renewal_.count_solve(result.iterations);
    return std::move(result.solution);
  }
}

void KeptFactors::end_step() {
  if (renewal_.end_step(factorisation_cost)) drop();
}

void KeptFactors::checkpoint(State& state, const std::string& name) {
  renewal_.checkpoint(state, name);
}

}  // namespace intima
