#pragma once

#include "intima/importers/vessel_text.h"

namespace intima {

/// Gives the vessel's faces the equation's Add_BC.
void add_conditions(const DeckEntry& equation, bool has_wall, VesselText& vessel);

}  // namespace intima
