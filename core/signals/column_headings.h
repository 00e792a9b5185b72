#pragma once

#include <string>
#include <vector>

#include "intima/core/signals/delimited_text.h"

namespace intima {

struct Heading {
  std::string text;  ///< As written: "Flow [mL/min]".
  std::string name;  ///< In lower case, without the unit: "flow".
  std::string unit;  ///< May be empty, or not a known unit.
};

/// One heading for each column, from the header lines that have as many cells as the data.
std::vector<Heading> column_headings(const DelimitedText& table);

/// The known units that the header names in brackets or after "in", in any line.
std::vector<std::string> units_in_header(const DelimitedText& table);

/// The beats a minute in a line such as "Heart rate: 72 bpm" above the data, or 0.
double heart_rate_in_header(const DelimitedText& table);

}  // namespace intima
