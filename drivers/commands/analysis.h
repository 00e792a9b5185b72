#pragma once

#include "intima/core/json.h"
#include "intima/core/settings/document.h"

namespace intima {

/// What to expect of the coupling of a case, from its first step.
Json analyse_case(const Document& document);
/// The same for a reader.
std::string analysis_text(const Json& analysis);

}  // namespace intima
