#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "intima/core/settings/units.h"

namespace intima {

struct Unit {
  double in_si = 1;
  Dimension dimension;
};

/// The ways to read a unit; none if it is not one. In the first, everything after a slash divides:
/// "g/cm s" is g/(cm s). The others are what the writer may have meant by leaving out brackets, as
/// in "mmHg/l/min", and only the expected dimension can choose among them.
///
///     unit   = term {("/" | "per") term | ["*" | "." | "-" | dot] term}
///     term   = ["square" | "cubic"] (name | "(" unit ")") [power]
///     power  = ["^" | "**"] whole number, also raised or in brackets | "squared" | "cubed"
std::vector<Unit> unit_readings(std::string_view text);

/// The symbols that a unit may be built from.
std::vector<std::string> unit_symbols();

}  // namespace intima
