#include "intima/quantities/recording/cycle_statistics.h"

namespace intima {

CycleStatistics::CycleStatistics(const Vector& initial, int cycle_steps)
    : cycle_steps_(cycle_steps),
      previous_(initial),
      troughs_(initial),
      running_(initial.size(), 6) {
  restart();
}

void CycleStatistics::restart() {
  count_ = 0;
  running_ << previous_, previous_.cwiseAbs(), previous_, previous_,
      Matrix::Zero(previous_.size(), 2);
}

void CycleStatistics::begin_anew() {
  completed_ = {};
  troughs_ = previous_;
  restart();
}

void CycleStatistics::record(const Eigen::Ref<const Vector>& values) {
  ++count_;
  const double share = 1.0 / count_;
  const Index size = values.size();
  const double* given = values.data();
  const double* previous = previous_.data();
  double* troughs = troughs_.data();
  double* running = running_.data();
  for (Index i = 0; i < size; ++i) {
    const auto at = [&](Index column) -> double& { return running[column * size + i]; };
    const double value = given[i];
    const double before = previous[i];
    // Running means by the trapezoidal rule.
    at(0) += share * ((value + before) / 2 - at(0));
    at(1) += share * ((std::abs(value) + std::abs(before)) / 2 - at(1));
    at(2) = value < at(2) ? value : at(2);
    at(3) = value > at(3) ? value : at(3);
    troughs[i] = value > before ? troughs[i] : value;
    if (const double rise = value - before; rise > at(4)) {
      at(4) = rise;
      at(5) = count_ - (value - std::min(at(2), troughs[i])) / rise;
    }
  }
  previous_ = values;
  if (cycle_steps_ == 0 || count_ < cycle_steps_) return;
  completed_ = running_;
  restart();
}

Course CycleStatistics::course(Index first, Index count) const {
  const auto rows = latest().middleRows(first, count);
  return {rows.col(0), rows.col(1), rows.col(2), rows.col(3), rows.col(5)};
}

void CycleStatistics::checkpoint(State& state, const std::string& name) {
  state.keep(name + ".count", count_);
  state.keep(name + ".previous", previous_);
  state.keep(name + ".running", running_);
  state.keep(name + ".completed", completed_);
  state.keep(name + ".troughs", troughs_);
}

}  // namespace intima
