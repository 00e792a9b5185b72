#pragma once

#include <vector>

#include "intima/core/settings/settings.h"
#include "intima/core/state.h"

namespace intima {

Keys predictor_keys();

/// Extrapolates a vector from the last steps by a polynomial in time.
class Predictor {
 public:
  explicit Predictor(const Settings& settings);

  /// Empty before the first record().
  Vector predict() const;
  void record(const Vector& value);
  void checkpoint(State& state) { state.keep("predictor.differences", differences_); }

 private:
  int degree_ = 0;
  bool adaptive_ = false;
  std::vector<Vector> differences_;  ///< Backward differences of order 0, 1, ... at the last step.
};

}  // namespace intima
