#include "intima/core/signals/column_headings.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>

#include "intima/core/settings/units.h"
#include "intima/core/text.h"

namespace intima {
namespace {

constexpr std::size_t lines_read = 50;

/// The unit after the first word or words: "time_ms", "flow_ml_per_s", "Q in ml/s", "t / s".
Heading with_trailing_unit(std::string_view cell) {
  for (auto cut = cell.find_first_of(" _/,"); cut < 100;
       cut = cell.find_first_of(" _/,", cut + 1)) {
    std::string unit(trim(cell.substr(cut + 1)));
    std::string name = lower_case(trim(cell.substr(0, cut)));
    boost::replace_all(unit, "_per_", "/");
    boost::replace_all(unit, " per ", "/");
    boost::replace_all(unit, "_", "/");
    if (name.ends_with(" in") || name.ends_with("_in")) name.resize(name.size() - 3);
    if (is_unit(unit) && !is_unit_of(unit, dimension::none)) return {std::string(cell), name, unit};
  }
  return {std::string(cell), lower_case(cell), ""};
}

Heading parse_heading(std::string_view cell) {
  const auto open = cell.find_first_of("([{");
  const auto close = cell.find_last_of(")]}");
  if (open == std::string::npos || close == std::string::npos || close < open)
    return with_trailing_unit(cell);
  const auto last_open = cell.find_last_of("([{", close);
  auto unit = trim(cell.substr(open + 1, close - open - 1));
  const auto first = trim(unit.substr(0, unit.find_first_of(")]}")));
  const auto last = trim(cell.substr(last_open + 1, close - last_open - 1));
  if (!is_unit(unit)) unit = is_unit(first) && !is_unit(last) ? first : last;
  const bool no_unit = unit == "t" || unit == "-";  // As in "Q(t)".
  return {std::string(cell), lower_case(trim(cell.substr(0, open))),
          no_unit ? "" : std::string(unit)};
}

/// Cuts "Time (ms) Volume flow (ml/s)" after each closing bracket.
std::vector<std::string_view> cut_after_brackets(std::string_view text) {
  std::vector<std::string_view> parts;
  while (!trim(text).empty()) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t,;"), text.size()));
    const auto end = std::min(text.find_first_of(")]}"), text.size() - 1) + 1;
    if (!text.empty()) parts.push_back(text.substr(0, end));
    text.remove_prefix(parts.empty() || text.empty() ? 0 : end);
  }
  return parts;
}

/// Cuts a header that is aligned by runs of spaces, and may have single ones in its names.
std::vector<std::string_view> cut_at_gaps(std::string_view text) {
  std::vector<std::string_view> parts;
  for (text = trim(text); !text.empty(); text = trim(text.substr(parts.back().size())))
    parts.push_back(text.substr(0, text.find("  ")));
  return parts;
}

/// A header may be cut differently from its data: a comment above tabs, say.
std::vector<std::string_view> header_cells(const DelimitedText& table, std::string_view text) {
  for (const auto& cells : {table.cells(text), cut_after_brackets(text), split(trim(text), ','),
                            split(trim(text), '\t'), cut_at_gaps(text), split_on_blanks(text)}) {
    const bool split_unit = cells.size() > 1 && cells[1].find_first_of("([{") == 0 &&
                            cells[0].find_first_of("([{") == std::string::npos;
    if (cells.size() == table.numeric().size() && !split_unit) return cells;
  }
  return {};
}

/// Without brackets, which mark a unit in any row.
bool is_time_unit(std::string_view text) {
  return text.find_first_of("([{") == std::string::npos && is_unit_of(text, dimension::time);
}

}  // namespace

std::vector<Heading> column_headings(const DelimitedText& table) {
  std::vector<Heading> headings(table.numeric().size());
  const auto& header = table.header();
  // From the line nearest to the data upwards, until the names are found.
  for (std::size_t up = 1; up <= std::min(header.size(), lines_read); ++up) {
    const auto cells = header_cells(table, header[header.size() - up].text);
    const bool has_names_above =
        up < header.size() && !header_cells(table, header[header.size() - up - 1].text).empty();
    const bool units_only = std::any_of(cells.begin(), cells.end(), is_time_unit) &&
                            (has_names_above || std::all_of(cells.begin(), cells.end(), is_unit));
    bool named = false;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      Heading heading = parse_heading(trim(cells[i]));
      if (units_only) heading = {"", "", heading.text == "-" ? "" : heading.text};
      if (i == 0 && !units_only && is_time_unit(heading.text)) heading.unit = heading.text;
      if (!headings[i].unit.empty()) heading.unit = headings[i].unit;
      named = named || heading.name.find_first_not_of("-=_ ") != std::string::npos;
      headings[i] = heading;
    }
    if (named) break;
  }
  return headings;
}

std::vector<std::string> units_in_header(const DelimitedText& table) {
  std::vector<std::string> units;
  for (std::size_t i = 0; i < std::min(table.header().size(), lines_read); ++i) {
    std::string text(table.header()[i].text);
    for (const char* mark : {"(", "[", "{", "units:", "unit:", "Units:", "Unit:"})
      boost::replace_all(text, mark, " in ");
    for (const char* mark : {")", "]", "}", ",", ";", "\""}) boost::replace_all(text, mark, " ");
    const auto words = split_on_blanks(text);
    for (std::size_t w = 1; w < words.size(); ++w)
      if (words[w - 1] == "in" && is_unit(words[w])) units.emplace_back(words[w]);
  }
  return units;
}

double heart_rate_in_header(const DelimitedText& table) {
  for (std::size_t i = 0; i < std::min(table.header().size(), lines_read); ++i) {
    const std::string text = lower_case(table.header()[i].text);
    for (const std::string_view words : {"heart rate", "heart_rate", "heartrate", "hr"}) {
      const std::size_t at = text.find(words);
      if (at == std::string::npos || (words == "hr" && at > 0)) continue;
      const std::size_t digits = std::min(text.find_first_of("0123456789", at), text.size());
      const std::string_view rest = std::string_view(text).substr(digits);
      const double rate =
          parse_number(rest.substr(0, rest.find_first_not_of("0123456789."))).value_or(0);
      if (digits < at + words.size() + 15 && rate >= 20 && rate <= 1000) return rate;
    }
  }
  return 0;
}

}  // namespace intima
