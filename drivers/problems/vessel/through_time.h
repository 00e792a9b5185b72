#pragma once

#include "intima/drivers/problems/vessel/precice/precice_case.h"
#include "intima/drivers/problems/vessel/precice/through_precice.h"
#include "intima/drivers/problems/vessel/sides/with_own_solvers.h"

namespace intima {

/// The run through time of a vessel in 2D or 3D, with the steps that its case asks for.
template <typename Base>
std::unique_ptr<Simulation> make_through_time(const Settings& settings, const Context& context) {
  if (is_coupled_by_precice(settings))
    return std::make_unique<ThroughPrecice<Base>>(settings, context);
  if (has_own_solver(settings.document()))
    return std::make_unique<WithOwnSolvers<Base>>(settings, context);
  return std::make_unique<Unsteady<Base>>(settings, context);
}

}  // namespace intima
