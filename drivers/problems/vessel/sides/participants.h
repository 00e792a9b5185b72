#pragma once

#include "intima/coupling/precice/side.h"
#include "intima/drivers/problems/coupled/model.h"
#include "intima/drivers/problems/vessel/sides/own_solvers.h"
#include "intima/quantities/observers/observer.h"
#include "intima/structure/newmark_wall.h"

namespace intima {

/// Gives the plan its solvers.
void choose_solvers(const Settings& settings, VesselPlan& plan);

/// The fluid and the wall of a vessel in 2D or 3D, whoever's they are, and the steps that couple
/// them.
class Participants {
 public:
  /// What the vessel gives. Its own fluid or wall is null where that is another solver's.
  struct Vessel {
    FluidParticipant* fluid = nullptr;
    NewmarkWall* wall = nullptr;
    /// Called if a user's solver or preCICE needs it.
    std::function<SolverSetup()> setup;
    /// Adds what only this dimension knows.
    std::function<void(precice::Vessel&)> complete_for_precice;
    NewmarkParameters newmark;
    /// The wall's first motion in the fluid's components, or none for rest.
    Motion start;
  };

  /// For a run whose steps need no coupler.
  void take(const Vessel& vessel) {
    saved_ = {vessel.fluid, vessel.wall};
    wall_ = vessel.wall;
  }
  /// Returns the steps, which must outlive it.
  std::unique_ptr<Steps> couple(const Settings& settings, const Context& context,
                                const VesselPlan& plan, const Vessel& vessel);

  /// Null under preCICE.
  Coupler* coupler() const { return coupler_; }
  /// Null where the fluid is preCICE's partner.
  const Interface* interface() const { return interface_; }

  template <typename OurFluid, typename OurWall>
  Observed<OurFluid, OurWall> observed(const OurFluid* fluid, const OurWall* wall) const {
    return {fluid, wall, wall_, tractions_, own_wall_ == nullptr};
  }
  /// Of both, but for preCICE's partner.
  void checkpoint(State& state);
  /// Adds the names of the user's solvers.
  void describe(Json& json) const;

 private:
  void make_own_solvers(const Settings& settings, const Context& context, const VesselPlan& plan);

  std::unique_ptr<SolverSetup> setup_;
  std::unique_ptr<OwnFluid> own_fluid_;
  std::unique_ptr<WallParticipant> own_wall_;
  std::vector<Participant*> saved_;
  const WallParticipant* wall_ = nullptr;
  std::function<Matrix()> tractions_;
  Coupler* coupler_ = nullptr;
  const Interface* interface_ = nullptr;
};

/// The accepted motion of a wall's interface, in the fluid's components.
Motion interface_motion(const NewmarkWall& wall);
/// Starts a wall from its static displacement at times near 0.
void start_wall(NewmarkWall& wall, const std::function<Vector(double time)>& displacement,
                double step);

/// Starts a wall with a slight velocity without a pattern.
void disturb(NewmarkWall& wall, const VesselPlan& plan);

}  // namespace intima
