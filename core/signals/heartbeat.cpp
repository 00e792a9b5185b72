#include "intima/core/signals/heartbeat.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "intima/core/numerics/algebra.h"
#include "intima/core/text.h"

namespace intima {

double beat_length(const std::function<double(double)>& signal, double duration) {
  constexpr Index count = 4096;
  constexpr Index longest = count / 2 + 20;
  const double spacing = duration / count;
  Vector values = Vector::LinSpaced(count, 0, duration - spacing).unaryExpr([&](double t) {
    return signal(t);
  });
  const double size = values.squaredNorm();
  values.array() -= values.mean();
  if (!(values.squaredNorm() > 1e-16 * size)) return 0;
  // McLeod and Wyvill's normalised square difference: 1 where the signal repeats exactly.
  Vector likeness(longest + 2);
  for (Index lag = 0; lag < likeness.size(); ++lag) {
    const auto early = values.head(count - lag);
    const auto late = values.tail(count - lag);
    likeness[lag] = 2 * early.dot(late) / (early.squaredNorm() + late.squaredNorm());
  }
  Index lag = 1;
  while (lag < longest && likeness[lag] > 0) ++lag;
  const double best = likeness.segment(lag, longest + 1 - lag).maxCoeff();
  if (!(best > 0.65)) return 0;
  while (likeness[lag] < 0.8 * best) ++lag;
  Index end = lag;
  while (end <= longest && likeness[end] > 0) ++end;
  lag = std::max_element(likeness.begin() + lag, likeness.begin() + end) - likeness.begin();
  const auto around = likeness.segment<3>(lag - 1);
  if (around[2] >= around[1]) return 0;
  const double beat =
      spacing * (static_cast<double>(lag) +
                 (around[2] - around[0]) / (2 * (2 * around[1] - around[0] - around[2])));
  const double whole = duration / std::round(duration / beat);
  return std::abs(whole / beat - 1) < 0.02 ? whole : beat;
}

bool counts_up(const std::vector<double>& numbers) {
  for (std::size_t i = 0; i < numbers.size(); ++i)
    if (numbers[i] != std::round(numbers[0]) + static_cast<double>(i)) return false;
  return true;
}

double cycle_in_column(const std::string& heading, const std::vector<double>& numbers) {
  std::string text = lower_case(heading);
  const auto has = [&](std::initializer_list<std::string_view> parts) {
    return std::any_of(parts.begin(), parts.end(),
                       [&](std::string_view part) { return text.find(part) != std::string::npos; });
  };
  if (has({"%", "percent", "pct"})) return 100;
  if (has({"deg", "\u00B0"})) return 360;
  if (has({"(rad", "[rad", "_rad", " rad"})) return 2 * std::numbers::pi;
  if (has({"t/t", "t / t", "fraction", "normali"})) return 1;
  const double span = numbers.back() - numbers.front();
  const double spacing = span / static_cast<double>(numbers.size() - 1);
  const bool place = has({"phase", "cycle"}) && !has({"time"});
  if (place && !counts_up(numbers))
    for (const double cycle : {1.0, 2 * std::numbers::pi, 100.0, 360.0})
      if (span < 1.001 * cycle && span + 1.5 * spacing > cycle) return cycle;
  std::replace_if(
      text.begin(), text.end(), [](char letter) { return letter < 'a' && letter != '#'; }, ' ');
  text = ' ' + text + ' ';
  const bool count = has({"frame", "phase", "index", "idx", "sample", "image", "step", "point",
                          "number", "count", "#", " n ", " i ", " k ", " no ", " nr ", " id "}) &&
                     std::all_of(numbers.begin(), numbers.end(),
                                 [](double number) { return number == std::round(number); });
  return place || count ? span + spacing : 0;
}

}  // namespace intima
