#pragma once

#include <set>

#include "intima/core/participant.h"
#include "intima/core/registry.h"
#include "intima/drivers/problems/vessel/sides/solver_setup.h"

namespace intima {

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

/// The settings of a case with one of them, which may leave out the built-in side. Refuses what an
/// own solver cannot be part of.
Settings settings_with_own_solvers(const Document& document, const Keys& keys);

}  // namespace intima
