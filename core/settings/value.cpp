#include "intima/core/settings/value.h"

#include <fmt/format.h>

#include <cmath>

#include "intima/core/text.h"

namespace intima {

std::string Value::toml() const {
  if (is_flag()) return flag() ? "true" : "false";
  if (is_number())
    return std::abs(number()) < 1e9 || !std::isfinite(number()) ? fmt::format("{}", number())
                                                                : fmt::format("{:.16e}", number());
  if (is_list()) {
    std::vector<std::string> items;
    for (const Value& item : list()) items.push_back(item.toml());
    return "[" + join(items) + "]";
  }
  if (empty()) return "";
  std::string escaped = "\"";
  for (const char letter : text()) {
    if (letter == '"' || letter == '\\') escaped += '\\';
    if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7F')
      escaped += fmt::format("\\u{:04X}", static_cast<int>(letter));
    else
      escaped += letter;
  }
  return escaped + '"';
}

}  // namespace intima
