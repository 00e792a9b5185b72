#include "intima/coupling/learnt_predictor.h"

#include <algorithm>

#include "intima/core/numerics/least_squares.h"

namespace intima {
namespace {

constexpr Index steps_mixed = 8;
constexpr Index steps_fitted = 3;

}  // namespace

Vector LearntPredictor::predict(const Vector& z, const LinearMap& solve) const {
  const Index known = std::ssize(velocities_);
  if (known < 5) return {};
  const Index mixed = std::min(steps_mixed, known - steps_fitted);
  const Index size = layout_.whole_size(z);
  // G v and G v + b of each step, both through `solve`.
  Matrix past(size, 2 * known);
  for (Index k = 0; k < known; ++k) {
    past.col(2 * k) = layout_.whole(solve(velocities_[k]) - velocities_[k]);
    past.col(2 * k + 1) = layout_.whole(solve(responses_[k]));
  }
  Matrix earlier = Matrix::Zero(steps_fitted * size + 2 * mixed, 2 * mixed);
  Vector target = Vector::Zero(earlier.rows());
  for (Index k = 0; k < steps_fitted; ++k) {
    earlier.middleRows(k * size, size) = past.middleCols(2 * k + 2, 2 * mixed);
    target.segment(k * size, size) = past.col(2 * k + 1) - past.col(2 * k);
  }
  const Vector scale = earlier.colwise().norm().cwiseMax(1e-150).cwiseInverse();
  earlier *= scale.asDiagonal();
  earlier.bottomRows(2 * mixed).diagonal().setConstant(1e-10);
  const Vector mix = scale.cwiseProduct(least_squares(earlier, target));
  // Greater weights come from a sudden change, such as the start of a signal.
  if (!(mix.lpNorm<1>() < 1e4)) return {};
  return solve(z) + layout_.part(past.leftCols(2 * mixed) * mix);
}

void LearntPredictor::record(const Vector& velocity, const Vector& response) {
  velocities_.insert(velocities_.begin(), velocity);
  responses_.insert(responses_.begin(), response);
  velocities_.resize(std::min(std::ssize(velocities_), steps_mixed + steps_fitted));
  responses_.resize(velocities_.size());
}

void LearntPredictor::checkpoint(State& state) {
  layout_.keep(state, "learnt.velocities", velocities_);
  layout_.keep(state, "learnt.responses", responses_);
}

}  // namespace intima
