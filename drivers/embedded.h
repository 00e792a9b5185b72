#pragma once

#include <map>
#include <string>
#include <string_view>

namespace intima {

/// The files built into the program, by name: the report's parts, and "cases/NAME.toml".
const std::map<std::string, std::string_view>& embedded_files();

}  // namespace intima
