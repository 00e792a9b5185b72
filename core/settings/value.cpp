#include "intima/core/settings/value.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <cmath>
#include <sstream>

#include "intima/core/text.h"

namespace intima {
namespace {

/// Texts stand in double quotes, on one line.
std::string formatted(const toml::node& node) {
  std::ostringstream stream;
  stream << toml::toml_formatter(node, toml::format_flags::allow_unicode_strings);
  return std::move(stream).str();
}

}  // namespace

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
  return empty() ? "" : formatted(toml::value(text()));
}

std::string toml_key(const std::string& name) {
  const std::string line = formatted(toml::table{{name, 0}});
  return line.substr(0, line.rfind(" = "));
}

}  // namespace intima
