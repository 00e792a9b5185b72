#pragma once

#include "intima/drivers/problems/vessel/plane/plane_case.h"
#include "intima/drivers/problems/vessel/plane/plane_scene.h"
#include "intima/drivers/problems/vessel/sides/participants.h"
#include "intima/structure/wall.h"

namespace intima {

/// A plane or axisymmetric vessel.
class PlaneVessel : public Model, public DrivenEnds {
 public:
  PlaneVessel(PlaneCase description, Tuning tuned, const Settings& settings,
              const Context& context);

  const VesselPlan& plan() const override { return case_; }
  void retune(const Tuning::Correction& correction) override {
    fluid_->retune(correction.outlets[0]);
  }
  void checkpoint(State& state) override;
  void hold_ends(const Vector& given) override { fluid_->hold_ends(given); }
  Vector answer_at_ends() override { return fluid_->answer_at_ends(); }

  void describe(Json& description) const override;
  void summarise(Json& summary, int step_count) const override;
  Outcome outcome(const Recorder& recorder) const override;
  void add_warnings(const Recorder& recorder, bool finished, bool settled,
                    std::vector<std::string>& warnings) const override;
  Scene scene() const override { return scene_->scene(); }
  Vector frame() const override { return scene_->frame(observer->wall.displacement); }

  // For `analyze`, which has the built-in solvers.
  Wall& wall() { return *wall_; }
  Coupler& coupler() { return *participants_.coupler(); }

 private:
  void start_periodic(const Settings& settings);
  Participants::Vessel to_couple(const Settings& settings, Motion start);
  void observe();

  PlaneCase case_;
  Curve curve_;  ///< Of the wall.
  // Null where they are another solver's.
  std::unique_ptr<Fluid> fluid_;
  std::unique_ptr<Wall> wall_;
  Participants participants_;
  std::optional<PlaneScene> scene_;
  int mesh_was_straight_ = 0;  ///< See migrated_state().
};

/// Gives the case's outlet, if it has a target, the parameters that linear theory calls for.
Tuning tune_outlet(const Settings& settings, PlaneCase& vessel);

std::unique_ptr<Model> make_plane_vessel(const Settings& settings, const Context& context);

}  // namespace intima
