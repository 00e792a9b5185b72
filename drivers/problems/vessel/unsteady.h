#pragma once

#include "intima/drivers/problems/vessel/vessel_record.h"

namespace intima {

/// A run through time of a vessel in any dimension. `Base` has the case, the vessel, its monitor
/// and its tuning.
template <typename Base>
class Unsteady : public Base {
 public:
  using Base::Base;

  void advance(int step) override {
    if (this->tuning_.has_correction()) {
      this->retune(this->tuning_.correct());
      this->monitor_.forget_strain();
    }
    this->vessel_.coupler.advance(this->case_.timeline.time(step));
    this->monitor_.record(step);
    this->monitor_.check_bounded();
    this->tuning_.record(step, this->ends());
  }

  bool settled() const override {
    return this->monitor_.cycles().reached() && !this->tuning_.has_correction();
  }

  std::vector<Table> step_rows(int step, bool failed) const override {
    const double time = this->case_.timeline.time(step);
    std::vector<Table> tables = failed ? std::vector<Table>() : this->measured_rows(time);
    tables.push_back(VesselRecord::iterations_table(this->vessel_.coupler, step, time));
    if (!failed) this->monitor_.cycles().add_rows(time, tables);
    return tables;
  }

  void summarise(Json& summary, int steps) const override {
    this->monitor_.cycles().summarise(summary);
    this->add_figures(summary, steps);
  }

  std::vector<std::string> warnings(bool finished) const override {
    std::vector<std::string> warnings = Base::warnings(finished);
    for (const auto& warning : this->vessel_.coupler.warnings()) warnings.push_back(warning);
    if (const std::string warning = finished ? this->monitor_.start_up_warning() : "";
        !warning.empty())
      warnings.push_back(warning);
    return warnings;
  }
};

}  // namespace intima
