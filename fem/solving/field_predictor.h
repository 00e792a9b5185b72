#pragma once

#include <deque>

#include "intima/fem/space.h"

namespace intima {

/// Guesses a step's vector field by linear prediction: the mix of earlier steps that best gave the
/// last one, moved on by a step. Unlike a polynomial, that also follows passing vortices and the
/// ringing of a wall. It only starts an iteration, and has no part in the result.
class FieldPredictor {
 public:
  static constexpr int most_steps = 13;

  template <int dim>
  explicit FieldPredictor(const Space<dim>& space)
      : FieldPredictor(space.ids, space.owned, space.vector_size()) {}
  /// For vectors with these numbers and owners, whose first entries are the vector field's.
  FieldPredictor(const std::vector<int>& ids, const Vector& owned, Index vector_size);

  /// Takes a local vector.
  void record(const Vector& field);
  void clear();
  /// Replaces the vector field in a local vector, once a few steps are known, and if asked the
  /// pressure.
  void improve(Vector& guess, bool with_pressure = false) const;

  /// `keep` saves or restores one local vector. Their number goes by `count_name`.
  void checkpoint(State& state, const std::string& name, const std::string& count_name,
                  const std::function<void(const std::string&, Vector&)>& keep);

 private:
  Index size_;
  // For each entry of the vector field: the sum that it goes into, and its factor there.
  std::vector<std::uint8_t> sums_;
  Vector factors_;
  std::deque<Vector> fields_;  ///< The newest first.
  /// The mix is fitted to a few hundred sums of each field's entries, the same on all ranks.
  std::deque<Vector> sketches_;
};

}  // namespace intima
