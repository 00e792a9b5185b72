#include "intima/core/units.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <cmath>
#include <optional>
#include <vector>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

namespace dim = dimension;

struct Unit {
  std::string name;
  double in_si = 1;
  Dimension dimension;
};

const std::vector<Unit>& known_units() {
  static const std::vector<Unit> units = {{"m", 1, dim::length},
                                          {"dm", 0.1, dim::length},
                                          {"cm", 1e-2, dim::length},
                                          {"mm", 1e-3, dim::length},
                                          {"um", 1e-6, dim::length},
                                          {"km", 1e3, dim::length},
                                          {"kg", 1, dim::mass},
                                          {"g", 1e-3, dim::mass},
                                          {"s", 1, dim::time},
                                          {"sec", 1, dim::time},
                                          {"ms", 1e-3, dim::time},
                                          {"msec", 1e-3, dim::time},
                                          {"us", 1e-6, dim::time},
                                          {"min", 60, dim::time},
                                          {"h", 3600, dim::time},
                                          {"Hz", 1, dim::frequency},
                                          {"kHz", 1e3, dim::frequency},
                                          {"MHz", 1e6, dim::frequency},
                                          {"l", 1e-3, dim::volume},
                                          {"ml", 1e-6, dim::volume},
                                          {"ul", 1e-9, dim::volume},
                                          {"cc", 1e-6, dim::volume},
                                          {"N", 1, dim::force},
                                          {"dyn", 1e-5, dim::force},
                                          {"dyne", 1e-5, dim::force},
                                          {"dynes", 1e-5, dim::force},
                                          {"Pa", 1, dim::pressure},
                                          {"hPa", 1e2, dim::pressure},
                                          {"kPa", 1e3, dim::pressure},
                                          {"MPa", 1e6, dim::pressure},
                                          {"mPa", 1e-3, dim::pressure},
                                          {"GPa", 1e9, dim::pressure},
                                          {"bar", 1e5, dim::pressure},
                                          {"mbar", 1e2, dim::pressure},
                                          {"Ba", 0.1, dim::pressure},
                                          {"mmHg", 133.322387415, dim::pressure},
                                          {"cmH2O", 98.0665, dim::pressure},
                                          {"torr", 101325.0 / 760, dim::pressure},
                                          {"P", 0.1, dim::viscosity},
                                          {"cP", 1e-3, dim::viscosity},
                                          {"1", 1, dim::none}};
  return units;
}

/// The exact spelling wins. Another case is accepted where only one unit has those letters.
std::optional<Unit> find_unit(std::string_view name) {
  std::vector<Unit> similar;
  for (const Unit& unit : known_units()) {
    if (unit.name == name) return unit;
    if (lower_case(unit.name) == lower_case(name)) similar.push_back(unit);
  }
  if (similar.size() == 1) return similar.front();
  return {};
}

/// One factor, such as "cm", "cm^3", "cm3" or "s-1".
std::optional<Unit> parse_factor(std::string_view text) {
  if (auto unit = find_unit(text)) return unit;
  const auto split_at = text.find_first_of("^-0123456789");
  if (split_at == std::string_view::npos) return {};
  auto unit = find_unit(text.substr(0, split_at));
  const auto power = parse_number(text.substr(split_at + (text[split_at] == '^' ? 1 : 0)));
  if (!unit || !power || std::abs(*power) > 9 || *power != std::round(*power)) return {};
  const int n = static_cast<int>(*power);
  const Dimension d = unit->dimension;
  return Unit{"", std::pow(unit->in_si, n), {n * d.length, n * d.mass, n * d.time}};
}

/// Everything after a slash divides: "g/cm s" is g/(cm s).
std::optional<Unit> parse_unit(std::string_view text) {
  if (text.size() > 100) return {};
  std::string plain(text);
  for (const auto& [from, to] : std::vector<std::pair<const char*, const char*>>{{"**", "^"},
                                                                                 {"\u207B", "-"},
                                                                                 {"\u00B9", "1"},
                                                                                 {"\u00B2", "2"},
                                                                                 {"\u00B3", "3"},
                                                                                 {"\u00B5", "u"},
                                                                                 {"\u03BC", "u"},
                                                                                 {"\u00B7", " "},
                                                                                 {"*", " "},
                                                                                 {".", " "},
                                                                                 {"(", " "},
                                                                                 {")", " "},
                                                                                 {"mm Hg", "mmHg"}})
    boost::replace_all(plain, from, to);
  Unit product;
  bool divide = false;
  for (const auto part : split(plain, '/')) {
    if (trim(part).empty()) return {};
    for (const auto word : split_on_blanks(part)) {
      const auto factor = parse_factor(word);
      if (!factor) return {};
      product.in_si *= divide ? 1 / factor->in_si : factor->in_si;
      product.dimension =
          divide ? product.dimension / factor->dimension : product.dimension * factor->dimension;
    }
    divide = true;
  }
  return product;
}

std::optional<std::pair<double, std::string_view>> split_quantity(std::string_view text) {
  text = trim(text);
  const std::size_t digits = std::min(text.find_first_not_of("+-.0123456789eE"), text.size());
  const auto number = parse_number(text.substr(0, digits));
  if (!number || digits == text.size()) return {};
  return std::pair(*number, trim(text.substr(digits)));
}

}  // namespace

std::string unit_name(Dimension dimension, UnitSystem system) {
  const bool si = system == UnitSystem::si;
  if (dimension == dim::pressure) return si ? "Pa" : "dyn/cm^2";
  if (dimension == dim::viscosity) return si ? "Pa s" : "P";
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
  return parse_unit(unit).has_value();
}

double unit_factor(std::string_view unit, Dimension expected, UnitSystem system) {
  const auto parsed = parse_unit(unit);
  const std::string example = expected == dim::none ? "1" : unit_name(expected, system);
  if (!parsed) {
    std::vector<std::string> names;
    for (const Unit& known : known_units()) names.push_back(known.name);
    throw InputError(fmt::format("{} is not a known unit. Write one like \"{}\", from: {}.",
                                 in_quotes(unit), example, join(names, " ")));
  }
  if (parsed->dimension != expected)
    throw InputError(
        fmt::format("the unit {} measures something else. Give one that converts to {}.",
                    in_quotes(unit), example));
  if (system == UnitSystem::si) return parsed->in_si;
  return parsed->in_si * std::pow(1e2, expected.length) * std::pow(1e3, expected.mass);
}

double parse_quantity(std::string_view text, Dimension expected, UnitSystem system) {
  const auto parts = split_quantity(text);
  if (!parts)
    throw InputError(
        fmt::format("expected a number, but found the text {}. Write a number without quotes{}.",
                    in_quotes(text),
                    expected == dim::none
                        ? ""
                        : ", or one with its unit: \"2 " + unit_name(expected, system) + '"'));
  return parts->first * unit_factor(parts->second, expected, system);
}

bool is_quantity(std::string_view text) {
  const auto parts = split_quantity(text);
  return parts && parts->second.find_first_of("*/(.1") != 0 && is_unit(parts->second);
}

}  // namespace intima
