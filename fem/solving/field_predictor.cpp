#include "intima/fem/solving/field_predictor.h"

#include "intima/core/numerics/communicator.h"
#include "intima/linalg/least_squares.h"

namespace intima {

FieldPredictor::FieldPredictor(const std::vector<int>& ids, const Vector& owned, Index vector_size)
    : size_(owned.size()), factors_(vector_size) {
  for (int i = 0; i < vector_size; ++i) {
    // Fibonacci hashing scatters neighbouring entries over the sums, with either sign.
    const std::uint32_t hash = 2654435769U * static_cast<std::uint32_t>(ids[i]);
    sums_.push_back(hash >> 24U);
    factors_[i] = owned[i] * (1 - 2.0 * (hash >> 23U & 1U));
  }
}

void FieldPredictor::record(const Vector& field) {
  Vector sketch = Vector::Zero(256);
  for (Index i = 0; i < factors_.size(); ++i) sketch[sums_[i]] += factors_[i] * field[i];
  ranks::sum(sketch);
  sketches_.push_front(std::move(sketch));
  fields_.emplace_front(field.head(size_));
  if (std::ssize(fields_) <= most_steps) return;
  sketches_.pop_back();
  fields_.pop_back();
}

void FieldPredictor::clear() {
  sketches_.clear();
  fields_.clear();
}

void FieldPredictor::improve(Vector& guess, bool with_pressure) const {
  const Index count = std::ssize(fields_) - 1;
  if (count < 4) return;
  Matrix earlier(sketches_[0].size(), count);
  for (Index k = 0; k < count; ++k) earlier.col(k) = sketches_[k + 1];
  const Vector mix = least_squares(earlier, sketches_[0]);
  // Greater weights than a polynomial's come from round-off, or from a sudden change.
  if (!(mix.lpNorm<1>() < 1e4)) return;
  auto field = guess.head(with_pressure ? size_ : factors_.size()).setZero();
  for (Index k = 0; k < count; ++k) field += mix[k] * fields_[k].head(field.size());
}

void FieldPredictor::checkpoint(State& state, const std::string& name,
                                const std::string& count_name,
                                const std::function<void(const std::string&, Vector&)>& keep) {
  std::deque<Vector> fields = fields_;
  int count = static_cast<int>(fields.size());
  state.keep(count_name, count);
  fields.resize(std::clamp(count, 0, most_steps), Vector::Zero(size_));
  for (std::size_t k = 0; k < fields.size(); ++k) keep(name + "." + std::to_string(k), fields[k]);
  if (!state.restoring()) return;
  clear();
  for (auto field = fields.rbegin(); field != fields.rend(); ++field) record(*field);
}

}  // namespace intima
