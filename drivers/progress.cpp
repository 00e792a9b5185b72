#include "intima/drivers/progress.h"

#include <fmt/format.h>

#include <cmath>

namespace intima {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 90) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 5400) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

Progress::~Progress() {
  if (bar_is_up_) console_.out << "\r\033[K" << std::flush;
}

void Progress::show(int taken) {
  const double now = watch_.seconds();
  const int step = std::min(timeline_.planned(taken), timeline_.steps);
  const int since = step - timeline_.planned(taken - 1);
  if (since <= 0) return;
  if (timeline_.steady()) {
    console_.out << fmt::format("  stage {}, after {}", step, duration_text(now)) << std::endl;
    return;
  }
  const long total = by_cycle_ ? timeline_.cycle_steps : timeline_.steps;
  const long done = (step - 1) % total + 1;
  const long marks = by_cycle_ ? 2 : 10;
  const bool at_mark = marks * done / total > marks * (done - since) / total;
  if (console_.terminal ? bar_is_up_ && now - shown_at_ < 0.1 : !at_mark && now - shown_at_ < 60)
    return;
  shown_at_ = now;
  const auto time_for = [&](long steps) {
    return duration_text(now / (step - timeline_.planned(first_step_)) *
                         static_cast<double>(steps));
  };
  const std::string text =
      by_cycle_ ? fmt::format("cycle {}, {} left in it, at most {} in all", (step - 1) / total + 1,
                              time_for(total - done), time_for(timeline_.steps - step))
                : fmt::format("step {}/{}, t = {:.4g} s, {} left", step, total,
                              timeline_.time(taken), time_for(total - done));
  if (!console_.terminal) {
    console_.out << "  " << text << std::endl;
    return;
  }
  constexpr int width = 24;
  console_.out << fmt::format("\r\033[K[{:-<{}}] {}", std::string(long{width} * done / total, '#'),
                              width, text)
               << std::flush;
  bar_is_up_ = true;
}

}  // namespace intima
