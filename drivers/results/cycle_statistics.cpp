#include "intima/drivers/results/cycle_statistics.h"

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

void CycleStatistics::record(const Vector& values) {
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

void CycleStatistics::checkpoint(State& state, const std::string& name) {
  state.keep(name + ".count", count_);
  state.keep(name + ".previous", previous_);
  state.keep(name + ".running", running_);
  state.keep(name + ".completed", completed_);
  if (state.predates(name + ".troughs"))
    troughs_ = previous_;
  else
    state.keep(name + ".troughs", troughs_);
}

CycleChange::CycleChange(int signals, int cycle_steps)
    : cycle_(Matrix::Zero(signals, cycle_steps)),
      difference_(Vector::Zero(signals)),
      parts_(Matrix::Zero(signals, 11)) {}

void CycleChange::record(int step, const Vector& values) {
  if (cycle_.cols() == 0) return;
  const Index phase = (step - 1) % cycle_.cols();
  difference_ = difference_.cwiseMax((values - cycle_.col(phase)).cwiseAbs());
  auto part = parts_.col(10 * phase / cycle_.cols());
  part = part.cwiseMax((values - cycle_.col(phase)).cwiseAbs());
  parts_.col(10) += values - cycle_.col(phase);
  cycle_.col(phase) = values;
  if (phase + 1 < cycle_.cols()) return;
  ++cycles_;
  const Vector sizes = cycle_.cwiseAbs().rowwise().maxCoeff();
  change_ = difference_.cwiseQuotient(sizes.cwiseMax(1e-300)).maxCoeff();
  const Vector largest =
      (sizes.cwiseMax(1e-300).cwiseInverse().asDiagonal() * parts_.cwiseAbs()).colwise().maxCoeff();
  quietest_ = largest.head(10).minCoeff();
  drift_ = largest[10] / static_cast<double>(cycle_.cols());
  parts_.setZero();
  difference_.setZero();
}

void CycleChange::checkpoint(State& state) {
  state.keep("cycles.signals", cycle_);
  state.keep("cycles.difference", difference_);
  state.keep("cycles.count", cycles_);
  state.keep("cycles.change", change_);
  if (state.predates("cycles.drift")) {
    parts_.setConstant(1e100);  // Nothing is known of this cycle.
    return;
  }
  state.keep("cycles.parts", parts_);
  state.keep("cycles.drift", drift_);
  state.keep("cycles.quietest", quietest_);
}

}  // namespace intima
