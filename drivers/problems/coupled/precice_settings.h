#pragma once

#include <functional>

#include "intima/core/settings/settings.h"
#include "intima/coupling/precice/config.h"

namespace intima {

/// Warnings, by their keys.
using Notes = std::vector<std::pair<std::string, std::string>>;

/// The settings of a case. Under a configuration of preCICE's, that gives the step and, for one
/// participant, the end. The last two are optional: whether the case as written has anything to
/// couple, and what completes it for the side that a partner plays.
Settings settings_under_precice(const Document& document, const Keys& keys,
                                const std::function<bool(const Settings&)>& is_coupled = {},
                                const std::function<void(const Settings&, const precice::Part&,
                                                         Document&, Notes&)>& complete = {});

/// The case with nothing required of it.
Settings as_written(const Document& document, Keys keys);

}  // namespace intima
