#pragma once

#include "intima/drivers/problems/vessel/resolved.h"

namespace intima {

/// A run through time of a vessel in any dimension. `Base` has the case, its monitor and its
/// tuning, and takes the steps.
template <typename Base>
class ThroughTime : public Base {
 public:
  using Base::Base;

  void advance(int step) override {
    if (this->tuning_.has_correction()) {
      this->retune(this->tuning_.correct());
      this->monitor_.note_retuning();
    }
    this->take_step(step);
    record(step);
  }

  bool settled() const override {
    return this->monitor_.cycles().reached() && !this->tuning_.has_correction();
  }

  std::string failure_at_end() const override {
    return this->case_.must_repeat ? this->monitor_.cycles().shortfall() : "";
  }

  std::vector<Table> step_rows(int step, bool failed) const override {
    const double time = this->case_.timeline.time(step);
    std::vector<Table> tables = failed ? std::vector<Table>() : this->measured_rows(time);
    this->add_solver_rows(step, failed, tables);
    if (!failed) this->monitor_.cycles().add_rows(time, tables);
    return tables;
  }

  void summarise(Json& summary, int steps) const override {
    this->monitor_.cycles().summarise(summary);
    this->add_figures(summary, steps);
  }

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = Base::warnings(finished);
    if (const std::string warning = finished ? this->monitor_.start_up_warning() : "";
        !warning.empty())
      warnings.push_back(warning);
    return warnings;
  }

 protected:
  void record(int step) {
    this->monitor_.record(step);
    this->monitor_.check_bounded();
    this->tuning_.record(step, this->ends());
  }
};

/// Takes the steps of a `Base` whose vessel has a fluid, a wall and their coupler.
template <typename Base>
class CoupledSteps : public Base {
 public:
  using Base::Base;

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = Base::warnings(finished);
    for (const auto& warning : this->vessel_.coupler.warnings()) warnings.push_back(warning);
    return warnings;
  }

 protected:
  void take_step(int step) { this->vessel_.coupler.advance(this->case_.timeline.time(step)); }
  void add_solver_rows(int step, bool /*failed*/, std::vector<Table>& tables) const {
    tables.push_back(VesselRecord::iterations_table(this->vessel_.coupler, step,
                                                    this->case_.timeline.time(step)));
  }
};

/// A run through time of a vessel in 2D or 3D, alone or in a network.
template <typename Base>
class Unsteady : public ThroughTime<CoupledSteps<Base>>, public Resolved {
 public:
  using ThroughTime<CoupledSteps<Base>>::ThroughTime;

  Vector try_step(int step, const Vector& given) override {
    this->vessel_.fluid.hold_ends(given);
    this->vessel_.coupler.try_step(this->case_.timeline.time(step));
    return this->vessel_.fluid.answer_at_ends();
  }
  void accept_step(int step) override {
    this->vessel_.coupler.accept_step();
    this->record(step);
  }
  const VesselRecord& measurements() const override { return this->monitor_; }
};

}  // namespace intima
