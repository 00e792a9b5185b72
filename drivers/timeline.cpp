#include "intima/drivers/timeline.h"

#include <fmt/format.h>

#include <cmath>

#include "intima/core/text.h"

namespace intima {
namespace {

constexpr double most_steps = 1e8;

double steps_to_cover(double duration, double step) {
  return std::max(std::ceil(duration / step - 1e-6), 1.0);
}

}  // namespace

double Timeline::time(int n) const {
  return parse_number(fmt::format("{:.15g}", n * step)).value_or(n * step);
}

Keys timeline_keys() {
  return {Key("time.end", "The time at which the run ends.").number(dimension::time).above(0),
          Key("time.step",
              "The time step. It is shortened where needed, so that whole steps reach the end, or "
              "fill the period of a periodic run.")
              .number(dimension::time)
              .above(0)
              .or_auto()};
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

}  // namespace intima
