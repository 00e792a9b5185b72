#pragma once

#include <set>

#include "intima/core/registry.h"
#include "intima/drivers/problems/vessel/sides/solver_setup.h"
#include "intima/structure/newmark_wall.h"

namespace intima {

class VesselRecord;

/// A user's own fluid. It gives SolverSetup::layout as its own, as a user's wall does.
class OwnFluid : public FluidParticipant {
 public:
  /// That of the accepted step.
  virtual Vector wall_load() const = 0;
};

/// What wall.solver and fluid.solver can name, beside "built-in".
Registry<WallParticipant, const SolverSetup&>& wall_solvers();
Registry<OwnFluid, const SolverSetup&>& fluid_solvers();
/// The names of those fluids that can follow the wall, and so do by default.
std::set<std::string>& moving_fluids();
Keys own_solver_keys();

/// The first of those two keys that names an own solver, or an empty text.
std::string own_solver_key(const Document& document);
bool has_own_solver(const Document& document);
/// The settings of such a case, which may leave out the built-in side. Refuses what an own solver
/// cannot be part of.
Settings settings_with_own_solvers(const Document& document, const Keys& keys);

/// The two participants of a vessel: the built-in ones, or those that its case names.
class OwnSolvers {
 public:
  OwnSolvers(const Settings& settings, FluidParticipant& fluid, NewmarkWall& wall,
             const std::function<SolverSetup()>& make_setup);

  bool has_fluid() const { return own_fluid_ != nullptr; }
  bool has_wall() const { return own_wall_ != nullptr; }
  FluidParticipant& fluid() { return own_fluid_ ? *own_fluid_ : fluid_; }
  WallParticipant& wall() { return own_wall_ ? *own_wall_ : wall_; }

  /// Hands their accepted state to the idle wall and the monitor.
  void show(VesselRecord& monitor);
  void checkpoint(State& state);

 private:
  FluidParticipant& fluid_;
  NewmarkWall& wall_;
  std::unique_ptr<SolverSetup> setup_;
  std::unique_ptr<OwnFluid> own_fluid_;
  std::unique_ptr<WallParticipant> own_wall_;
};

}  // namespace intima
