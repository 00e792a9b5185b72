#pragma once

#include "intima/coupling/precice/session.h"
#include "intima/drivers/problems/coupled/steps.h"

namespace intima {

/// The steps of a vessel in preCICE's loop. They need not be those of the plan, so the statistics
/// take the nearest one for each planned step.
class PreciceSteps : public Steps {
 public:
  /// Throws InputError, also for a vessel inside a network.
  PreciceSteps(const Settings& settings, const Context& context, const Timeline& planned,
               precice::Vessel vessel);

  const precice::Session& session() const { return session_; }

  void try_step(int step) override;
  void conclude(int /*step*/, bool settled) override {
    if (settled) session_.leave();
  }

  const Timeline* own_timeline() const override { return &timeline_; }
  bool open() override;
  std::pair<int, int> planned_steps(int /*step*/) const override {
    return {first_planned_, recorded_};
  }
  bool is_over(bool settled) const override;

  std::optional<Table> iterations(int step, double time) const override {
    return iterations_table({}, session_.log(), step, time);
  }
  double fluid_solves() const override {
    return session_.fluid() != nullptr ? session_.fluid()->solves() : 0;
  }
  void checkpoint(State& state) override;
  /// So that the session overwrites no file of the user's.
  void add_files(std::map<std::string, std::string>& first_files) const override;
  void describe(Json& json) const override;
  std::vector<std::string> warnings() const override { return session_.warnings(); }

 private:
  Timeline timeline_;
  double end_;
  precice::Session session_;
  int first_planned_ = 1;
  int recorded_ = 0;
};

}  // namespace intima
