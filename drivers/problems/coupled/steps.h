#pragma once

#include <optional>

#include "intima/coupling/coupler.h"
#include "intima/drivers/simulation.h"

namespace intima {

/// A way to take the steps of a model: by a coupler, in preCICE's loop, or as the stages of a
/// steady run.
class Steps {
 public:
  virtual ~Steps() = default;

  /// Solves a step from the accepted state. Throws SimulationFailure.
  virtual void try_step(int step) = 0;
  virtual void accept_step() {}
  virtual void advance(int step) {
    try_step(step);
    accept_step();
  }
  /// Of a steady run: whether the latest stage has found the flow.
  virtual bool has_converged() const { return true; }
  /// Called once a step is recorded. `settled` tells whether the run may end there.
  virtual void conclude(int /*step*/, bool /*settled*/) {}

  // For steps that another program sets.
  virtual const Timeline* own_timeline() const { return nullptr; }
  /// Before step 0. Returns whether that has changed the state.
  virtual bool open() { return false; }
  /// The first and the last of the planned steps for which the latest step stands.
  virtual std::pair<int, int> planned_steps(int step) const { return {step, step}; }
  /// `settled` is what the run itself has found.
  virtual bool is_over(bool settled) const { return settled; }

  /// The rows of the latest step in iterations.csv, if the run has that.
  virtual std::optional<Table> iterations(int step, double time) const = 0;
  virtual double fluid_solves() const = 0;
  virtual void checkpoint(State& /*state*/) {}
  virtual void add_files(std::map<std::string, std::string>& /*first_files*/) const {}
  /// Adds to the description of the case, and to the summary.
  virtual void describe(Json& /*json*/) const {}
  /// Adds to the summary alone.
  virtual void summarise(Json& /*summary*/) const {}
  virtual std::vector<std::string> warnings() const { return {}; }
};

/// iterations.csv with a row for each record, and these columns after the usual ones.
Table iterations_table(const std::vector<std::string>& columns,
                       const std::vector<Coupler::Record>& log, int step, double time);
/// With a row for each change of a steady flow.
Table iterations_table(const std::vector<double>& changes, int step);

/// Intima's own sub-iteration.
class CouplerSteps : public Steps {
 public:
  /// As for a Coupler. The timeline must outlive it too.
  CouplerSteps(const Settings& settings, FluidParticipant& fluid, WallParticipant& wall,
               const Timeline& timeline, double step, double scale)
      : coupler(settings, fluid, wall, step, scale), timeline_(timeline) {}

  void try_step(int step) override { coupler.try_step(timeline_.time(step)); }
  void accept_step() override { coupler.accept_step(); }
  void advance(int step) override { coupler.advance(timeline_.time(step)); }

  std::optional<Table> iterations(int step, double time) const override {
    return iterations_table(coupler.columns(), coupler.log(), step, time);
  }
  double fluid_solves() const override { return coupler.interface().fluid_solves(); }
  void checkpoint(State& state) override { coupler.checkpoint(state); }
  std::vector<std::string> warnings() const override { return coupler.warnings(); }

  Coupler coupler;

 private:
  const Timeline& timeline_;
};

}  // namespace intima
