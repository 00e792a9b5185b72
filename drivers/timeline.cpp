#include "intima/drivers/timeline.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "intima/core/text.h"

namespace intima {
namespace {

constexpr double most_steps = 1e8;

double steps_to_cover(double duration, double step) {
  return std::max(std::ceil(duration / step - 1e-6), 1.0);
}

}  // namespace

double Timeline::time(int n) const {
  const int known = times ? std::min(n, static_cast<int>(times->size()) - 1) : 0;
  const double time = (times ? (*times)[known] : 0) + (n - known) * step;
  return parse_number(fmt::format("{:.15g}", time)).value_or(time);
}

int Timeline::planned(int n) const {
  return times ? static_cast<int>(std::min(std::round(time(n) / step), most_steps)) : n;
}

Keys timeline_keys() {
  return {Key("time.end", "The time at which the run ends.")
              .number(dimension::time)
              .above(0)
              .free_on_resume(),
          Key("time.step",
              "The time step. It is shortened where needed, so that whole steps reach the end, or "
              "fill the period of a periodic run.")
              .number(dimension::time)
              .above(0)
              .or_auto()
              .kept_on_resume()};
}

Timeline make_timeline(const Settings& settings, double step, double end, double period,
                       double fixed_step) {
  const double span = period > 0 ? period : end;
  if (step > span * (1 + 1e-9) && !settings.is_auto("time.step"))
    settings.refuse("time.step", fmt::format("{:g} is longer than the {}, {:g}. Shorten it.", step,
                                             period > 0 ? "period" : "run", span));
  const double count = steps_to_cover(span, step);
  if (std::abs(count * step - span) > 1e-12 * span) step = span / count;
  if (fixed_step > 0) step = fixed_step;
  const double steps = steps_to_cover(end, step);
  if (steps > most_steps)
    settings.refuse("time.step", fmt::format("the run would take {:.3g} steps, and the limit is "
                                             "{:g}. Lengthen the step, or shorten the run.",
                                             steps, most_steps));
  return {step, static_cast<int>(steps),
          period > 0 ? static_cast<int>(std::min(count, most_steps)) : 0};
}

void check_resolution(const Settings& settings, const std::string& name,
                      const std::function<double(double)>& signal, double step, double duration) {
  const double steps = steps_to_cover(duration, step);
  if (steps > 1e6) return;
  const int parts = static_cast<int>(std::max(1e5 / steps, 3.0));
  std::vector<double> values;
  double missed = 0;
  double before = signal(0);
  for (int n = 1; n <= steps; ++n) {
    const double after = signal(n * step);
    for (int part = 0; part < parts; ++part) {
      const double share = (part + 0.5) / parts;
      values.push_back(signal((n - 1 + share) * step));
      missed += std::abs(values.back() - std::lerp(before, after, share));
    }
    before = after;
  }
  // The signal's size is its departure from its usual value, or from its first if that is more.
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  const double first = signal(0);
  std::array<double, 2> departures{};
  for (const double value : values) {
    departures[0] += std::abs(value - *middle);
    departures[1] += std::abs(value - first);
  }
  const double size = std::max(departures[0], departures[1]);
  if (missed > 0.05 * size + 1e-12 * std::abs(*middle) * static_cast<double>(values.size()))
    settings.warn(
        "time.step",
        fmt::format("a step of {:.4g} s does not resolve the signal of {}: the steps miss "
                    "{:.0f} % of it, and the results may be far off. Shorten the step.",
                    step, name, std::min(100 * missed / size, 100.0)));
}

}  // namespace intima
