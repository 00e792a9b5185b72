#include "intima/coupling/learnt_predictor.h"

#include <algorithm>
#include <cmath>

#include "intima/linalg/least_squares.h"

namespace intima {
namespace {

constexpr Index steps_mixed = 8;
constexpr Index steps_fitted = 3;
constexpr Index lags = 5;
constexpr Index degrees = 4;
constexpr int steps_weighed = 100;

/// From the products of some columns: the mix of all but the last that comes nearest to that one.
Vector nearest_mix(const Matrix& products) {
  return least_squares(
      products.topLeftCorner(lags, lags) + 1e-10 * products.trace() * Matrix::Identity(lags, lags),
      products.col(lags).head(lags));
}

Matrix differences(const Matrix& newest_first) {
  const Index count = newest_first.cols() - 1;
  return newest_first.leftCols(count) - newest_first.rightCols(count);
}

}  // namespace

LearntPredictor::LearntPredictor(InterfaceLayout layout, bool constant)
    : layout_(std::move(layout)),
      constant_(constant),
      evidence_{Matrix::Zero(lags + 1, degrees * (lags + 1)), Vector::Zero(degrees)},
      with_last_step_(evidence_) {}

Vector LearntPredictor::predict(const Vector& z, const LinearMap& solve) const {
  const Index known = std::ssize(velocities_);
  with_last_step_ = evidence_;
  if (known < 5) return {};
  Matrix past(layout_.whole_size(z), 2 * known);
  for (Index k = 0; k < known; ++k) {
    past.col(2 * k) = layout_.whole(solve(velocities_[k]) - velocities_[k]);
    past.col(2 * k + 1) = layout_.whole(solve(responses_[k]));
  }
  const Vector memory = constant_ ? by_fixed_mix(past) : by_last_steps(past);
  return memory.size() > 0 ? solve(z) + layout_.part(memory) : memory;
}

Vector LearntPredictor::by_last_steps(const Matrix& past) {
  const Index size = past.rows();
  const Index mixed = std::min(steps_mixed, past.cols() / 2 - steps_fitted);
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
  return past.leftCols(2 * mixed) * mix;
}

/// Here b is a mix of the last few G v, and a rest that a polynomial follows. The weights are
/// fitted to the first steps, and then stay: ones that follow the last steps would make round-off
/// grow to the tolerance.
Vector LearntPredictor::by_fixed_mix(const Matrix& past) const {
  const Index known = past.cols() / 2;
  Matrix pushes = past(Eigen::all, Eigen::seqN(0, known, 2));
  Matrix memories = past(Eigen::all, Eigen::seqN(1, known, 2)) - pushes;
  // The polynomial's value of b, and by how much it misses each G v of the mix.
  Vector polynomial = Vector::Zero(past.rows());
  Matrix missed = pushes.leftCols(lags);
  Vector best;
  double least = INFINITY;
  for (Index degree = 0; degree < degrees && pushes.cols() >= lags + 2; ++degree) {
    polynomial += memories.col(0);
    missed -= pushes.middleCols(1, lags);
    pushes = differences(pushes);
    memories = differences(memories);
    Matrix last(past.rows(), lags + 1);
    last << pushes.middleCols(1, lags), memories.col(0);
    const auto miss_of = [&](const Vector& mix) {
      return (last.col(lags) - last.leftCols(lags) * mix).norm();
    };
    const Matrix own = last.transpose() * last;
    if (!(own.trace() > 1e-280 && own.trace() < 1e280)) continue;
    // A step that no mix explains, as at a signal's kink, counts for little.
    auto products = with_last_step_.products.middleCols(degree * (lags + 1), lags + 1);
    if (evidence_.steps < steps_weighed)
      products += own / (std::pow(miss_of(nearest_mix(own)), 2) + 1e-6 * own.trace());
    if (products.trace() == 0) continue;
    with_last_step_.steps = evidence_.steps + 1;
    const Vector mix = nearest_mix(products);
    double& miss = with_last_step_.misses[degree];
    miss = std::max(miss_of(mix), miss / 2);
    if (!(miss < least)) continue;
    least = miss;
    best = polynomial + missed * mix;
  }
  return best;
}

void LearntPredictor::record(const Vector& velocity, const Vector& response) {
  evidence_ = with_last_step_;
  velocities_.insert(velocities_.begin(), velocity);
  responses_.insert(responses_.begin(), response);
  velocities_.resize(std::min(std::ssize(velocities_), steps_mixed + steps_fitted));
  responses_.resize(velocities_.size());
}

void LearntPredictor::checkpoint(State& state) {
  layout_.keep(state, "learnt.velocities", velocities_);
  layout_.keep(state, "learnt.responses", responses_);
  if (!constant_) return;
  state.keep("learnt.products", evidence_.products);
  state.keep("learnt.misses", evidence_.misses);
  state.keep("learnt.steps", evidence_.steps);
}

}  // namespace intima
