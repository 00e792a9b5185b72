#pragma once

#include "intima/quantities/observers/observer.h"
#include "intima/quantities/recording/cycle_statistics.h"

namespace intima {

/// The part of a run that its statistics cover, so that they leave out the start-up.
struct StatisticsWindow {
  enum class Kind {
    cycles,      ///< The last whole cycle, or all steps until there is one.
    from_step,   ///< From `first_step` to the end.
    last_state,  ///< The latest step alone, since the signals settle.
  };

  Kind kind = Kind::cycles;
  int first_step = 0;
  std::string warning;  ///< Where the start-up cannot be left out.
};

/// The registered quantities of one kind that apply to a model, and the course of the recorded
/// ones.
template <typename State>
struct Measured {
  /// Of a recorded one, its column in `values`; else -1.
  Index column(const std::string& name) const;
  Course course(const std::string& name) const;
  Vector latest(const Quantity<State>& quantity, const State& state) const;

  std::vector<Quantity<State>> quantities;
  Matrix values;
  std::optional<CycleStatistics> statistics;
};

/// Measures the registered quantities after each step, and keeps their statistics.
class Recorder {
 public:
  struct Plan {
    StatisticsWindow window;
    int steps = 0;
    bool until_periodic = false;
    double pressure_scale = 0;
  };

  /// The observer must outlive it.
  Recorder(Observer& observer, Plan plan);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;

  /// Measures, and leaves the statistics alone.
  void look();
  /// Measures, and begins the statistics again from there.
  void start();
  /// Where the step ends a cycle that had one before it, returns how the wall shear has changed, as
  /// Periodicity::record_shear() takes it.
  Matrix record(int step);
  /// For when the outlets change, so that the steps so far were not those of the case.
  void forget_strain() { strain_ = 0; }
  /// Throws SimulationFailure if the latest measurements show that the run has blown up.
  void check_bounded() const;
  /// A restored run measures the quantities that it began with, and needs look() again.
  void checkpoint(State& state);

  const Observer& observer() const { return observer_; }
  const Measured<WallState>& wall() const { return wall_; }
  const Measured<SectionState>& sections() const { return sections_; }
  const std::vector<Quantity<FluidState>>& of_fluid() const { return of_fluid_; }
  const std::vector<Quantity<SolidState>>& of_solid() const { return of_solid_; }
  Statistics statistics(Statistics::Place place) const;

  /// The flow and the pressure at each inlet and then at each outlet.
  Eigen::MatrixX2d at_ends() const;
  /// The pressure and the flow at the probes, the first inlet and the first outlet, over the last
  /// cycle or the whole run.
  Table waveforms() const;
  /// The largest |displacement| / radius so far.
  double strain() const { return strain_; }
  /// The largest distance so far between a moving mesh and the wall, over the radius.
  double mesh_gap() const { return mesh_gap_; }
  /// How much the wall's pressure and shear changed over the run's last tenth, for their size.
  double late_change() const;
  /// The step from which the statistics count.
  int window_start() const { return window_start_; }

 private:
  void choose_quantities();
  /// A checksum for each quantity that is not built in.
  std::vector<double> added_quantities() const;
  void trace(int step);
  /// The TAWSS and then the mean shear stress at each node, weighted so that norms are means.
  Matrix shear_map() const;

  Observer& observer_;
  Plan plan_;
  int cycle_;  ///< The steps that the statistics cover, or 0 for all.
  Measured<WallState> wall_;
  Measured<SectionState> sections_;
  std::vector<Quantity<FluidState>> of_fluid_;
  std::vector<Quantity<SolidState>> of_solid_;
  double strain_ = 0;
  double mesh_gap_ = 0;
  int window_start_ = 0;
  Matrix late_wall_;
  std::vector<Index> traced_;  ///< The sections of waveforms().
  std::vector<std::vector<double>> trace_;
};

}  // namespace intima
