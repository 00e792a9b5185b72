#pragma once

#include "intima/drivers/problems/vessel/sides/one_side.h"
#include "intima/drivers/problems/vessel/unsteady.h"

namespace intima {

/// Takes the steps of a `Base` whose coupler has a user's own wall or fluid.
template <typename Base>
class OwnSteps : public CoupledSteps<Base> {
 public:
  using CoupledSteps<Base>::CoupledSteps;

 protected:
  void take_step(int step) {
    CoupledSteps<Base>::take_step(step);
    this->vessel_.own.show(this->monitor_);
  }
};

/// A run through time of such a vessel, in 2D or 3D.
template <typename Base>
class WithOwnSolvers : public OneSided<ThroughTime<OwnSteps<Base>>> {
  using Whole = OneSided<ThroughTime<OwnSteps<Base>>>;

 public:
  WithOwnSolvers(const Settings& settings, const Context& context) : Whole(settings, context) {
    const OwnSolvers& own = this->vessel_.own;
    if (!context.stem.empty())
      settings.refuse(own_solver_key(settings.document()),
                      "a vessel inside a network has the built-in solvers. Leave it out.");
    if (own.has_fluid() && this->tuning_.active())
      settings.refuse("fluid.solver",
                      "an own fluid has its own outlets, which cannot be tuned. Remove "
                      "outlet.systolic and outlet.diastolic.");
    this->play(settings, !own.has_fluid(), !own.has_wall());
    if (own.has_fluid()) names_["fluid"] = settings.text("fluid.solver");
    if (own.has_wall()) {
      names_["wall"] = settings.text("wall.solver");
      for (const char* figure : {"energy", "pulse_wave_velocity"}) this->partners_->add(figure);
    }
    show();
    this->monitor_.start_again();
  }

  void checkpoint(State& state) override {
    Whole::checkpoint(state);
    this->vessel_.own.checkpoint(state);
    if (state.restoring()) show();
  }

  std::vector<Table> step_rows(int step, bool failed) const override {
    return this->of_own_side(Whole::step_rows(step, failed));
  }

  void describe(Json& description) const override {
    Whole::describe(description);
    add_names(description);
  }

  void summarise(Json& summary, int steps) const override {
    Whole::summarise(summary, steps);
    add_names(summary);
    if (this->vessel_.own.has_fluid())
      summary["fluid_solves_per_step"] =
          this->vessel_.coupler.interface().fluid_solves() / std::max(steps, 1);
  }

 private:
  void show() {
    this->vessel_.own.show(this->monitor_);
    this->monitor_.look();
  }

  void add_names(Json& json) const {
    json["own_solvers"] = names_;
    this->partners_->leave_out_of(json);
  }

  Json names_;
};

}  // namespace intima
