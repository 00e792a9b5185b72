#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace intima {

/// The rows of a table that is written in brackets, as OpenFOAM's ((0 1) (0.5 2)) and JSON's
/// [[0, 1], [0.5, 2]] are: each with its line, and with tabs between its cells. The comments above
/// them come first. Empty if the text is not such a table. Throws InputError for a damaged one.
std::vector<std::pair<int, std::string>> bracket_rows(std::string_view text,
                                                      const std::string& file);

}  // namespace intima
