#include "intima/fluid/taylor_hood/kept_factors.h"

namespace intima {

void KeptFactors::renew() {
  factors_.reset();
  factors_ = factor_();
  in_step_ = since_made_ = {};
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
    in_step_ = {in_step_.iterations + result.iterations, in_step_.solves + 1};
    return std::move(result.solution);
  }
}

void KeptFactors::end_step() {
  since_made_ = {since_made_.iterations + in_step_.iterations,
                 since_made_.solves + in_step_.solves};
  // Whole numbers of iterations scatter by one, whatever the factors' age.
  if ((in_step_.iterations - in_step_.solves) * since_made_.solves >
      (since_made_.iterations + factorisation_cost) * in_step_.solves)
    drop();
  in_step_ = {};
}

void KeptFactors::checkpoint(State& state, const std::string& name) {
  state.keep(name + ".iterations", since_made_.iterations);
  state.keep(name + ".solves", since_made_.solves);
}

}  // namespace intima
