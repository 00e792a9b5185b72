#include "intima/drivers/report/movie.h"

namespace intima {

Movie::Movie(int cycle_steps, int planned_steps) : cycle_steps_(cycle_steps) {
  // A run that stops early still gets its first frames.
  while (stride_ < 16 && planned_steps / stride_ >= 160) stride_ *= 2;
}

bool Movie::add_frame(const Simulation& simulation, int step) {
  Vector frame = simulation.frame();
  if (frame.size() == 0) return false;
  steps_.push_back(step);
  frames_.push_back(std::move(frame));
  return true;
}

void Movie::record(const Simulation& simulation, int step) {
  if (cycle_steps_ > 0 && step - first_step_ > cycle_steps_) {
    first_step_ = step - 1;
    steps_.clear();
    frames_.clear();
  }
  if ((step - first_step_) % stride_ != 0) return;
  if (!add_frame(simulation, step)) return;
  // When full, keep every other frame. The length of the run need not be known.
  const std::size_t most = frames_[0].size() > 10000 ? 48 : (frames_[0].size() > 4000 ? 64 : 160);
  if (frames_.size() <= most) return;
  if (const int period = simulation.period_steps(); period > 0 && 2 * stride_ > period / 12) {
    stride_ = std::max(period / 20, 1);
    steps_.erase(steps_.begin());
    frames_.erase(frames_.begin());
    return;
  }
  stride_ *= 2;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < frames_.size(); ++i) {
    if ((static_cast<int>(steps_[i]) - first_step_) % stride_ != 0) continue;
    steps_[kept] = steps_[i];
    frames_[kept++] = frames_[i];
  }
  steps_.resize(kept);
  frames_.resize(kept);
}

void Movie::finish(const Simulation& simulation, int step) {
  if (steps_.empty() || steps_.back() != step) add_frame(simulation, step);
}

void Movie::checkpoint(State& state) {
  state.keep("movie.first_step", first_step_);
  state.keep("movie.stride", stride_);
  state.keep("movie.steps", steps_);
  state.keep("movie.frames", frames_);
}

}  // namespace intima
