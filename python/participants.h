#pragma once

#include "intima/drivers/problems/vessel/sides/own_solvers.h"

namespace intima::python {

// The solver that is registered in Python under this name. The setup must outlive it.
std::unique_ptr<WallParticipant> make_wall(const std::string& name, const SolverSetup& setup);
std::unique_ptr<OwnFluid> make_fluid(const std::string& name, const SolverSetup& setup);

}  // namespace intima::python
