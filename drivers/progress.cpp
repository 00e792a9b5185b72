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

void Progress::show(int step) {
  const double now = watch_.seconds();
  if (timeline_.steady()) {
    console_.out << fmt::format("  stage {}, after {}", step, duration_text(now)) << std::endl;
    return;
  }
  const long total = timeline_.steps;
  const bool tenth = 10L * step / total > 10L * (step - 1) / total;
  if (console_.terminal ? bar_is_up_ && now - shown_at_ < 0.1 : !tenth && now - shown_at_ < 60)
    return;
  shown_at_ = now;
  const std::string text =
      fmt::format("step {}/{}, t = {:.4g} s, {} left", step, total, timeline_.time(step),
                  duration_text(now / (step - first_step_) * static_cast<double>(total - step)));
  if (!console_.terminal) {
    console_.out << "  " << text << std::endl;
    return;
  }
  constexpr int width = 24;
  console_.out << fmt::format("\r\033[K[{:-<{}}] {}", std::string(long{width} * step / total, '#'),
                              width, text)
               << std::flush;
  bar_is_up_ = true;
}

}  // namespace intima
