#include "intima/fluid/section/flow_predictor.h"

#include "intima/core/numerics/communicator.h"
#include "intima/linalg/least_squares.h"

namespace intima {

void FlowPredictor::record(const Vector& flow) {
  Vector sketch = Vector::Zero(256);
  for (int i = 0; i < space_.vector_size(); ++i) {
    // Fibonacci hashing scatters neighbouring entries over the sums, with either sign.
    const std::uint32_t hash = 2654435769U * static_cast<std::uint32_t>(space_.ids[i]);
    sketch[hash >> 24U] += space_.owned[i] * flow[i] * (1 - 2.0 * (hash >> 23U & 1U));
  }
  ranks::sum(sketch);
  sketches_.push_front(std::move(sketch));
  flows_.emplace_front(flow.head(space_.size()));
  if (std::ssize(flows_) <= most_steps) return;
  sketches_.pop_back();
  flows_.pop_back();
}

void FlowPredictor::clear() {
  sketches_.clear();
  flows_.clear();
}

void FlowPredictor::improve(Vector& guess, bool with_pressure) const {
  const Index count = std::ssize(flows_) - 1;
  if (count < 4) return;
  Matrix earlier(sketches_[0].size(), count);
  for (Index k = 0; k < count; ++k) earlier.col(k) = sketches_[k + 1];
  const Vector mix = least_squares(earlier, sketches_[0]);
  // Greater weights than a polynomial's come from round-off, or from a sudden change.
  if (!(mix.lpNorm<1>() < 1e4)) return;
  auto velocity = guess.head(with_pressure ? space_.size() : space_.vector_size()).setZero();
  for (Index k = 0; k < count; ++k) velocity += mix[k] * flows_[k].head(velocity.size());
}

}  // namespace intima
