#pragma once

#include "intima/core/settings/settings.h"
#include "intima/drivers/commands/commands.h"

namespace intima {

/// For a file without a case. Until its unit is given, a plain length is in the file's.
Settings settings_for_file(const Arguments& arguments, const std::string& guessed_unit = "m");

}  // namespace intima
