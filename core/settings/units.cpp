#include "intima/core/settings/units.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "intima/core/error.h"
#include "intima/core/settings/unit_grammar.h"
#include "intima/core/text.h"

namespace intima {
namespace {

namespace dim = dimension;

/// The size of the unit in SI, or 0 unless its readings of that dimension agree.
double size_as(const std::vector<Unit>& readings, Dimension expected) {
  if (!readings.empty() && readings[0].dimension == expected) return readings[0].in_si;
  double size = 0;
  for (const Unit& unit : readings) {
    if (unit.dimension != expected) continue;
    if (size > 0 && std::abs(unit.in_si / size - 1) > 1e-12) return 0;
    size = unit.in_si;
  }
  return size;
}

}  // namespace

std::string unit_name(Dimension dimension, UnitSystem system) {
  const bool si = system == UnitSystem::si;
  if (dimension == dim::pressure) return si ? "Pa" : "dyn/cm^2";
  if (dimension == dim::viscosity) return si ? "Pa s" : "P";
  if (dimension == dim::force) return si ? "N" : "dyn";
  if (dimension == dim::tension) return si ? "N/m" : "dyn/cm";
  if (dimension == dim::energy) return si ? "J" : "erg";
  std::vector<std::string> above;
  std::vector<std::string> below;
  const auto add = [&](const char* name, int power) {
    if (power == 0) return;
    (power > 0 ? above : below)
        .push_back(std::abs(power) == 1 ? name : fmt::format("{}^{}", name, std::abs(power)));
  };
  add(si ? "kg" : "g", dimension.mass);
  add(si ? "m" : "cm", dimension.length);
  add("s", dimension.time);
  if (below.empty()) return join(above, " ");
  return fmt::format("{}/{}", above.empty() ? "1" : join(above, " "),
                     below.size() == 1 ? below[0] : "(" + join(below, " ") + ")");
}

bool is_unit(std::string_view unit) {
  return !unit_readings(unit).empty();
}

bool is_unit_of(std::string_view unit, Dimension dimension) {
  return size_as(unit_readings(unit), dimension) > 0;
}

double unit_factor(std::string_view unit, Dimension expected, UnitSystem system) {
  const std::vector<Unit> readings = unit_readings(unit);
  const std::string example = expected == dim::none ? "1" : unit_name(expected, system);
  if (readings.empty())
    throw InputError(fmt::format("{} is not a known unit. Write one like \"{}\", from: {}.",
                                 in_quotes(unit), example, join(unit_symbols(), " ")));
  const double size = size_as(readings, expected);
  if (size == 0)
    throw InputError(
        fmt::format("the unit {} measures something else. Give one that converts to {}.",
                    in_quotes(unit), example));
  if (system == UnitSystem::si) return size;
  return size * std::pow(1e2, expected.length) * std::pow(1e3, expected.mass);
}

std::pair<std::string_view, std::string_view> split_quantity(std::string_view text) {
  text = trim(text);
  std::size_t end = 0;
  for (; end < text.size(); ++end) {
    const std::string_view rest = text.substr(end);
    const bool exponent = end > 0 && rest.size() > 1 && rest.find_first_of("eEdD") == 0 &&
                          rest.find_first_of("+-0123456789", 1) == 1;
    if (!exponent && rest.find_first_of("+-.,0123456789") != 0) break;
  }
  return {text.substr(0, end), trim(text.substr(end))};
}

double parse_quantity(std::string_view text, Dimension expected, UnitSystem system) {
  const std::string plain = plain_typography(text);
  const auto [digits, unit] = split_quantity(plain);
  const auto number = parse_number(digits);
  if (!number || unit.empty())
    throw InputError(fmt::format(
        "expected a number, but found the text {}. Write a number with a decimal point{}.",
        in_quotes(text),
        expected == dim::none
            ? ""
            : ", or one with its unit: \"2 " + unit_name(expected, system) + '"'));
  const double value = *number * unit_factor(unit, expected, system);
  if (!std::isfinite(value)) throw InputError(in_quotes(text) + " is too large. Stay below 1e60.");
  return value;
}

bool is_quantity(std::string_view text) {
  const std::string plain = plain_typography(text);
  const auto [digits, unit] = split_quantity(plain);
  return parse_number(digits) && unit != "1" && is_unit(unit);
}

}  // namespace intima
