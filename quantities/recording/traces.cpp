#include "intima/quantities/recording/traces.h"

namespace intima {
namespace {

constexpr std::size_t most_numbers = 1000000;

/// The times at which the values rise through the middle of their range, from well below it.
std::vector<double> rises(const Vector& times, const Vector& values) {
  const double middle = (values.maxCoeff() + values.minCoeff()) / 2;
  const double amplitude = values.maxCoeff() - middle;
  std::vector<double> found;
  if (!(amplitude > 1e-4 * std::abs(middle))) return found;
  bool low = false;
  for (Index i = 1; i < values.size(); ++i) {
    low = low || values[i - 1] < middle - amplitude / 4;
    if (!low || values[i] < middle) continue;
    found.push_back(
        std::lerp(times[i - 1], times[i], (middle - values[i - 1]) / (values[i] - values[i - 1])));
    low = false;
  }
  return found;
}

}  // namespace

void Traces::add(const std::vector<double>& row) {
  width_ = static_cast<int>(row.size());
  if (numbers_.size() > most_numbers)
    numbers_.erase(numbers_.begin(), numbers_.begin() + values().cols() / 2 * width_);
  numbers_.insert(numbers_.end(), row.begin(), row.end());
}

/// From the shortest stretch at the end that holds two periods. Troughs may alternate in depth, so
/// one would not do.
double Traces::period_of(Index column) const {
  const auto all = values();
  for (const Index parts : {8, 4, 2, 1}) {
    const Index count = all.cols() / parts;
    if (count < 16 || !all.row(column).tail(count).allFinite()) continue;
    const std::vector<double> times = rises(all.row(0).tail(count), all.row(column).tail(count));
    if (times.size() < 3) continue;
    const double period = (times.back() - times.end()[-3]) / 2;
    const bool lasts = all(0, all.cols() - 1) - times.back() < 1.5 * period;
    return lasts && period > 5 * (all(0, 1) - all(0, 0)) ? period : 0;
  }
  return 0;
}

double Traces::period() const {
  double longest = 0;
  for (Index column = 1; column < width_; ++column) longest = std::max(longest, period_of(column));
  return longest;
}

std::vector<Traces::Oscillation> Traces::oscillations() const {
  const double span = period();
  if (span == 0) return {};
  const auto all = values();
  const Index count = (all.row(0).array() > all(0, all.cols() - 1) - span).count() + 1;
  std::vector<Oscillation> found;
  for (Index column = 1; column < width_; ++column) {
    const auto last = all.row(column).tail(count);
    const auto before =
        all.row(column).head(all.cols() - count + 1).tail(std::min(count, all.cols() - count + 1));
    const double range = last.maxCoeff() - last.minCoeff();
    const double own = period_of(column);
    found.push_back({(last.maxCoeff() + last.minCoeff()) / 2, range / 2, own > 0 ? 1 / own : 0,
                     range > 0 ? 1 - (before.maxCoeff() - before.minCoeff()) / range : 0});
  }
  return found;
}

void Traces::checkpoint(State& state) {
  state.keep("traces.width", width_);
  state.keep("traces.numbers", numbers_);
}

}  // namespace intima
