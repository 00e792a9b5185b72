#pragma once

#include <vector>

#include "intima/core/interface_layout.h"
#include "intima/core/settings/settings.h"

namespace intima {

Keys predictor_keys();

/// Extrapolates a vector from the last steps by a polynomial in time, or by a recurrence.
class Predictor {
 public:
  explicit Predictor(const Settings& settings, InterfaceLayout layout = {});

  /// Empty before the first record().
  Vector predict() const;
  void record(const Vector& value);
  void checkpoint(State& state) { layout_.keep(state, "predictor.differences", differences_); }

 private:
  InterfaceLayout layout_;
  int degree_ = 0;
  bool fitted_ = false;
  bool waits_ = false;  ///< Takes the last value until it can fit, since a start may be sudden.
  bool adaptive_ = false;
  std::vector<Vector> differences_;  ///< Backward differences of order 0, 1, ... at the last step.
};

}  // namespace intima
