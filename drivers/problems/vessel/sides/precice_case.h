#pragma once

#include "intima/drivers/problems/vessel/sides/placeholders.h"

namespace intima {

/// The settings of a vessel. Under a configuration of preCICE's, that gives the step and, for one
/// participant, the end; and a case may leave out the side that the partner plays.
Settings settings_with_precice(const Document& document, const Keys& keys);

/// Whether the case's steps are preCICE's. Refuses a participant that has nothing to couple.
bool is_coupled_by_precice(const Settings& settings);

}  // namespace intima
