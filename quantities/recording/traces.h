#pragma once

#include "intima/core/state.h"
#include "intima/core/table.h"

namespace intima {

/// The latest rows of a table through time, and the oscillations in them.
class Traces {
 public:
  /// Of one column over the last period: half the sum and half the difference of its extremes.
  struct Oscillation {
    double mean = 0;
    double amplitude = 0;
    double frequency = 0;  ///< 0 if it does not oscillate.
    double change = 0;     ///< Of the amplitude since the period before, as a share.
  };

  /// Each row begins with its time.
  void add(const std::vector<double>& row);
  /// A row for each column of the table, and a column for each time that is kept.
  Eigen::Map<const Matrix> values() const {
    return {numbers_.data(), width_, width_ > 0 ? std::ssize(numbers_) / width_ : 0};
  }
  /// The longest period of any column, or 0.
  double period() const;
  /// For each column but the time. Empty if none oscillates.
  std::vector<Oscillation> oscillations() const;
  void checkpoint(State& state);

 private:
  double period_of(Index column) const;

  int width_ = 0;
  std::vector<double> numbers_;
};

}  // namespace intima
