#include "intima/core/settings/value.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <cmath>
#include <sstream>

#include "intima/core/text.h"

namespace intima {

std::string Value::toml() const {
  if (is_flag()) return flag() ? "true" : "false";
  // toml++ would write 0.1 as 0.10000000000000001.
  if (is_number())
    return std::abs(number()) < 1e9 || !std::isfinite(number()) ? fmt::format("{}", number())
                                                                : fmt::format("{:.16e}", number());
  if (is_list()) {
    std::vector<std::string> items;
    for (const Value& item : list()) items.push_back(item.toml());
    return "[" + join(items) + "]";
  }
  if (empty()) return "";
  // In double quotes, on one line.
  std::ostringstream stream;
  stream << toml::toml_formatter(toml::value(text()), toml::format_flags::allow_unicode_strings);
  return std::move(stream).str();
}

/// toml++ 3.3 leaves a name with an apostrophe, a tab or a line break without its quotes.
std::string toml_key(const std::string& name) {
  const auto other = lower_case(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-");
  return other == std::string::npos && !name.empty() ? name : Value(name).toml();
}

}  // namespace intima
