#include "intima/core/signals/sampled_signal.h"

#include <boost/math/interpolators/cardinal_cubic_b_spline.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "intima/core/settings/profile.h"
#include "intima/core/signals/heartbeat.h"

namespace intima {
namespace {

double trapezoid_mean(const std::vector<double>& times, const std::vector<double>& values) {
  double integral = 0;
  for (std::size_t i = 1; i < times.size(); ++i)
    integral += (times[i] - times[i - 1]) * (values[i] + values[i - 1]) / 2;
  return integral / (times.back() - times.front());
}

bool evenly_spaced(const std::vector<double>& times) {
  const double step = times.back() / static_cast<double>(times.size() - 1);
  for (std::size_t i = 0; i < times.size(); ++i)
    if (std::abs(times[i] - step * static_cast<double>(i)) > 1e-3 * step) return false;
  return true;
}

/// Wrapping the samples around makes the spline periodic: its ends' effect decays as 0.27^n.
std::function<double(double)> periodic_spline(const std::vector<double>& values, double period) {
  constexpr long margin = 32;
  const long n = std::ssize(values) - 1;
  std::vector<double> wrapped;
  for (long i = -margin; i <= n + margin; ++i) wrapped.push_back(values[(i % n + n) % n]);
  const double step = period / static_cast<double>(n);
  const boost::math::interpolators::cardinal_cubic_b_spline<double> spline(
      wrapped.data(), wrapped.size(), -margin * step, step);
  return [=](double time) { return spline(phase_of(time, period)); };
}

class Joiner {
 public:
  explicit Joiner(Samples& samples)
      : samples_(samples), times_(samples.times), values_(samples.values) {
    const auto [lowest, highest] = std::minmax_element(values_.begin(), values_.end());
    range_ = *highest - *lowest;
  }

  Signal join() {
    const std::size_t count = times_.size();
    samples_.periodic ? make_periodic() : tell_of_unplayed_samples();
    const bool smooth = samples_.periodic && samples_.may_be_smooth && count >= 16 &&
                        times_.size() >= 16 && values_.front() == values_.back() &&
                        evenly_spaced(times_);
    const double period = signal_.period;
    if (smooth) {
      signal_.function = periodic_spline(values_, period);
    } else {
      const auto table = std::make_shared<const std::array<std::vector<double>, 2>>(
          std::array{std::move(times_), std::move(values_)});
      signal_.function = [=](double time) {
        return interpolate((*table)[0], (*table)[1], phase_of(time, period));
      };
    }
    signal_.description = fmt::format("{}, {} samples{} joined by {}", samples_.name, count,
                                      repeats_, smooth ? "a cubic spline" : "lines");
    return signal_;
  }

 private:
  std::string key(const std::string& name) const { return samples_.section + "." + name; }

  double beat() const {
    return beat_length([&](double time) { return interpolate(times_, values_, time); },
                       times_.back());
  }

  /// The number of samples after the period that tell something new.
  long news_after(double period) const {
    long count = 0;
    for (std::size_t i = 1; i < times_.size(); ++i)
      if (times_[i - 1] >= period * (1 - 1e-6) &&
          std::abs(values_[i] - interpolate(times_, values_, phase_of(times_[i], period))) >
              1e-4 * range_)
        ++count;
    return count;
  }

  void make_periodic() {
    const double start = times_.front();
    for (double& time : times_) time -= start;
    if (samples_.period > 0) {
      tell_of_misfit(samples_.period);
      fit_to(samples_.period);
    } else if (const double one = beat(); one > 0 && news_after(one) == 0) {
      repeats_ = fmt::format(" of {:.3g} equal beats", times_.back() / one);
      fit_to(one);
    }
    signal_.period = times_.back();
    signal_.beat = beat();
    if (signal_.beat > 0 && samples_.period == 0)
      signal_.warnings.push_back(fmt::format(
          "{} holds {:.3g} beats that differ, of about {:.3g} s each. That is taken for the "
          "heartbeat, and all {:g} s for the period that repeats. To use the first beat alone, set "
          "{} to its length.",
          samples_.name, signal_.period / signal_.beat, signal_.beat, signal_.period,
          key("period")));
    signal_.mean = trapezoid_mean(times_, values_);
    if (samples_.horizon > signal_.period * (1 + 1e-9)) join_ends();
  }

  void tell_of_misfit(double period) {
    double spacing = 0;
    for (std::size_t i = 1; i < times_.size(); ++i)
      spacing = std::max(spacing, times_[i] - times_[i - 1]);
    std::string harm;
    if (period > times_.back() + 1.5 * spacing)
      harm = fmt::format("a straight line is drawn over the gap of {:g} s", period - times_.back());
    else if (news_after(period) > 0)
      harm = fmt::format("its last {} samples are dropped",
                         times_.end() - std::upper_bound(times_.begin(), times_.end(), period));
    if (!harm.empty())
      signal_.warnings.push_back(fmt::format(
          "{} lasts {:g} s and {} is {:g} s, so {}. To play it faster or slower, set {} in place "
          "of "
          "the period.",
          samples_.name, times_.back(), key("period"), period, harm, key("heart_rate")));
  }

  /// Cuts the samples at the period, or closes the gap up to it with the first value.
  void fit_to(double period) {
    const bool longer = period > times_.back() * (1 + 1e-6);
    const double last = longer ? values_.front() : interpolate(times_, values_, period);
    while (times_.size() > 1 && times_.back() >= period * (1 - 1e-6)) times_.pop_back();
    values_.resize(times_.size());
    times_.push_back(period);
    values_.push_back(last);
  }

  /// Gives both ends the one value that keeps the mean.
  void join_ends() {
    const auto [lowest, highest] = std::minmax_element(values_.begin(), values_.end());
    const double gap = std::abs(values_.back() - values_.front());
    // The first sample may be the one that would follow the last.
    const double next = 2 * values_.back() - values_[values_.size() - 2];
    const bool stops_short = std::abs(next - values_.front()) < gap / 2;
    if (gap > (stops_short ? 1e-4 : 0.02) * (*highest - *lowest))
      signal_.warnings.push_back(fmt::format(
          "{} starts at {:g} and ends at {:g}; to repeat it, both ends get their mean. If the last "
          "sample comes before the period's end, set {}. To hold the last value, set {} = false.",
          samples_.name, values_.front(), values_.back(), key("period"), key("periodic")));
    const double first = times_[1];
    const double last = times_.back() - times_[times_.size() - 2];
    values_.front() = values_.back() =
        (first * values_.front() + last * values_.back()) / (first + last);
  }

  void tell_of_unplayed_samples() {
    long count = 0;
    for (std::size_t i = 1; i < times_.size(); ++i)
      if (times_[i] <= 0 || times_[i - 1] >= samples_.horizon * (1 - 1e-9)) ++count;
    if (count > 0)
      signal_.warnings.push_back(fmt::format(
          "{} goes from {:g} to {:g} s, so {} of its samples lie outside the run and are unused. "
          "Check {}, or change time.end.",
          samples_.name, times_.front(), times_.back(), count, key("time_unit")));
  }

  const Samples& samples_;
  std::vector<double>& times_;
  std::vector<double>& values_;
  double range_ = 0;
  std::string repeats_;
  Signal signal_;
};

}  // namespace

double phase_of(double time, double period) {
  if (period == 0 || (time >= 0 && time <= period * (1 + 1e-12))) return time;
  return time - period * std::floor(time / period);
}

Signal sampled_signal(Samples samples) {
  return Joiner(samples).join();
}

}  // namespace intima
