#pragma once

#include "intima/drivers/simulation.h"

namespace intima {

/// A bounded number of frames, evenly spread over the run, or over its latest cycle.
class Movie {
 public:
  /// `cycle_steps` is 0 to cover the whole run. The run may go on past `planned_steps`.
  Movie(int cycle_steps, int planned_steps);

  /// Asks the simulation for a frame if this step is due one.
  void record(const Simulation& simulation, int step);
  /// Adds the run's last step.
  void finish(const Simulation& simulation, int step);

  const std::vector<double>& steps() const { return steps_; }
  const std::vector<Vector>& frames() const { return frames_; }
  void checkpoint(State& state);

 private:
  /// False for a simulation without frames.
  bool add_frame(const Simulation& simulation, int step);

  int cycle_steps_;
  int first_step_ = 0;
  int stride_ = 1;
  std::vector<double> steps_;
  std::vector<Vector> frames_;
};

}  // namespace intima
