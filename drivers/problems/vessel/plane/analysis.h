#pragma once

#include "intima/drivers/problem.h"

namespace intima {

/// What to expect of the coupling of a vessel case, from its first step.
Json analyse_case(const Document& document);

/// The same for a reader.
std::string analysis_text(const Json& analysis);

}  // namespace intima
