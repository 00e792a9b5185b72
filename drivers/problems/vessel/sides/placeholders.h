#pragma once

#include "intima/core/settings/settings.h"
#include "intima/drivers/problems/coupled/precice_settings.h"

namespace intima {

/// The origin of a value that stands in for the partner's.
constexpr const char* placeholder = "a stand-in";

/// The partner's `side`, "wall" or "fluid", still serves for estimates, so an artery's stands in
/// for what the case leaves out of it. Returns a sentence that lists that, or nothing.
std::string add_placeholders(const Settings& written, const std::string& side, Document& document);

/// The key that leaves a partner nothing to couple to, and the fix. Empty if there is none.
std::pair<std::string, std::string> why_nothing_couples(const Settings& settings);

}  // namespace intima
