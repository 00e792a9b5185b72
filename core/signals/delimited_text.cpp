#include "intima/core/signals/delimited_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>

#include "intima/core/error.h"
#include "intima/core/settings/units.h"
#include "intima/core/signals/bracket_table.h"
#include "intima/core/text.h"

namespace intima {
namespace {

using Decimal = DelimitedText::Decimal;
constexpr std::size_t npos = std::string_view::npos;
constexpr std::size_t longest_line = 100000;

bool is_comment(std::string_view line) {
  line = trim(line);
  if (line.starts_with('"')) line.remove_prefix(1);
  for (const char* error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"})
    if (line.starts_with(error)) return false;  // A spreadsheet's cell.
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("//") ||
         line.starts_with('!');
}

bool is_blank(std::string_view line) {
  return line.find_first_not_of(" \t\f\v,;|\"") == npos;
}

std::string_view unquoted(std::string_view cell) {
  for (cell = trim(cell); cell.starts_with("\u00A0");) cell = trim(cell.substr(2));
  while (cell.ends_with("\u00A0")) cell = trim(cell.substr(0, cell.size() - 2));
  const bool quoted =
      cell.size() > 1 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\'');
  return quoted ? trim(cell.substr(1, cell.size() - 2)) : cell;
}

/// Whether the digits are grouped in threes by the mark, as in 12,345,678.
bool is_grouped(std::string_view whole, char mark) {
  whole.remove_prefix(std::min(whole.find_first_of("0123456789"), whole.size()));
  const auto groups = split(whole, mark);
  if (groups[0].empty() || groups[0].size() > 3 || groups[0][0] == '0') return false;
  return std::all_of(groups.begin() + 1, groups.end(), [](std::string_view group) {
    return group.size() == 3 && group.find_first_not_of("0123456789") == npos;
  });
}

bool is_number(std::string_view cell) {
  return DelimitedText::number(cell, Decimal::point) || DelimitedText::number(cell, Decimal::comma);
}

/// A time that is a share of the cycle is written so.
bool is_cell_unit(std::string_view text) {
  return text == "%" || (!text.empty() && text != "1" && is_unit(text));
}

}  // namespace

DelimitedText::DelimitedText(std::string_view text, std::string file) : file_(std::move(file)) {
  std::vector<Row> lines;
  for (auto& [number, row] : bracket_rows(text, file_))
    lines.push_back({number, *rewritten_.emplace_back(std::make_shared<std::string>(row))});
  int number = 0;
  for (const auto line : split(lines.empty() ? text : "", '\n')) {
    if (++number; line.size() > longest_line || line.find('\0') != npos)
      refuse(number, "this is not a table of text. Save the waveform as CSV.");
    if (!is_blank(line) && !line.starts_with("```")) lines.push_back({number, line});
  }
  find_separator(lines);
  turn_if_across(lines);
  const auto start = find_first_row(lines);
  for (auto row = lines.cbegin(); row != lines.cend(); ++row) {
    std::string_view line = row->text;
    if (row >= start) {
      const std::string_view data = line.substr(0, line.find(" #"));
      const bool filled = data.find_first_of("0123456789") != npos || !cells(data).empty();
      if (filled && !is_comment(line)) rows_.push_back({row->line, data});
      continue;
    }
    if (is_comment(line))
      line.remove_prefix(std::min(line.find_first_not_of(" \t#%/!"), line.size()));
    header_.push_back({row->line, line});
  }
  split_off_footer();
  drop_count_line();
  // Columns at the end that have a name, and are empty in most rows.
  if (header_.empty() || rows_.empty() || separator_ == ' ') return;
  const std::size_t named = cells(header_.back().text).size();
  if (named > numeric_.size() && split(rows_[0].text, separator_).size() >= named)
    numeric_.resize(named);
}

/// A table may have a row of times, and a row for each quantity.
void DelimitedText::turn_if_across(std::vector<Row>& lines) {
  const std::size_t width = numeric_.size();
  const auto is_long = [&](const Row& row) { return cells(row.text).size() == width; };
  if (width < 8 || 2 * lines.size() > width ||
      std::count(numeric_.begin() + 1, numeric_.end(), false) > 0)
    return;
  const auto first = std::find_if(lines.begin(), lines.end(), is_long);
  if (first == lines.end() || !std::all_of(first, lines.end(), is_long) ||
      pattern(first->text) != numeric_)
    return;
  std::vector<Row> turned(lines.begin(), first);
  std::vector<std::vector<std::string>> columns(width);
  for (auto row = first; row != lines.end(); ++row)
    for (std::size_t i = 0; const std::string_view cell : cells(row->text))
      columns[i++].emplace_back(cell);
  for (const std::vector<std::string>& column : columns)
    turned.push_back(
        {first->line, *rewritten_.emplace_back(std::make_shared<std::string>(join(column, ";")))});
  lines = std::move(turned);
  find_separator(lines);
}

/// A footer starts with a word where the first number should be. A second table is refused, since
/// either may be meant.
void DelimitedText::split_off_footer() {
  const auto column = static_cast<std::size_t>(std::find(numeric_.begin(), numeric_.end(), true) -
                                               numeric_.begin());
  const auto is_titled = [&](const Row& row) {
    if (column == 0 && std::isdigit(static_cast<unsigned char>(row.text[0])) != 0) return false;
    const auto found = cells(row.text);
    const std::string word =
        found.empty() ? "" : lower_case(found[std::min(column, found.size() - 1)]);
    const auto is_letter = [](unsigned char letter) { return letter >= 'a'; };
    return word.size() >= 3 && std::all_of(word.begin(), word.begin() + 3, is_letter) &&
           word != "nan" && word != "inf" && word != "null" && !is_number(word);
  };
  const auto title = std::find_if(rows_.begin(), rows_.end(), is_titled);
  if (title - rows_.begin() < 2 || title == rows_.end()) return;
  const auto more = std::find_if(title, rows_.end(),
                                 [&](const Row& row) { return pattern(row.text) == numeric_; });
  if (more == rows_.end()) {
    footer_.assign(title, rows_.end());
    rows_.erase(title, rows_.end());
  } else if (number_at(more - rows_.begin(), column) <
             number_at(title - rows_.begin() - 1, column)) {
    refuse(title->line,
           fmt::format("a second table starts here, with {}. Save each table as a file of its own.",
                       in_quotes(title->text)));
  }
}

/// A damaged first row must not pass for a title.
std::vector<DelimitedText::Row>::const_iterator DelimitedText::find_first_row(
    const std::vector<Row>& lines) const {
  const auto first = std::find(numeric_.begin(), numeric_.end(), true) - numeric_.begin();
  const auto is_header = [&](const Row& row) {
    const auto found = pattern(row.text);
    return found.size() >= numeric_.size() && std::count(found.begin(), found.end(), true) == 0;
  };
  auto start = lines.begin();
  for (; start != lines.end(); ++start) {
    const auto found = pattern(start->text);
    if (is_comment(start->text) || std::ssize(found) <= first || !found[first] ||
        found.size() > numeric_.size() + 1)
      continue;
    // Such as "Heart rate,60", above the header of a table that starts with text.
    const bool title =
        !found[0] && found != numeric_ && start + 1 != lines.end() && is_header(start[1]);
    if (!title) break;
  }
  for (; start != lines.begin() && start != lines.end(); --start) {
    const Row& above = *std::prev(start);
    std::vector<bool> found = pattern(above.text);
    if (above.line + 1 != start->line || is_comment(above.text) || found.size() != numeric_.size())
      break;
    found[first] = true;
    if (found != numeric_) break;
  }
  return start;
}

std::vector<std::string_view> DelimitedText::cells(std::string_view text) const {
  std::vector<std::string_view> found;
  const bool blanks = separator_ == ' ';
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    if (i < text.size() && text[i] == '"') quoted = !quoted;
    if (i < text.size() && (quoted || (text[i] != separator_ && !(blanks && text[i] == '\t'))))
      continue;
    const std::string_view cell = unquoted(text.substr(start, i - start));
    const bool is_word = blanks && !cell.empty() && cell.find_first_of("+-.0123456789") != 0;
    if (is_word && !found.empty() && is_number(found.back()) && is_cell_unit(cell))
      found.back() = {found.back().data(), cell.data() + cell.size()};
    else if (!blanks || i > start)
      found.push_back(cell);
    start = i + 1;
  }
  while (!found.empty() && found.back().empty()) found.pop_back();
  return found;
}

std::vector<bool> DelimitedText::pattern(std::string_view text) const {
  std::vector<bool> numeric;
  for (const auto cell : cells(text.substr(0, text.find(" #")))) {
    // In "0.1 s, 5 ml/s" the blanks do not separate.
    if (separator_ == ' ' && !numeric.empty() && numeric.back() && cell.ends_with(',') &&
        is_cell_unit(cell.substr(0, cell.size() - 1)))
      return {};
    numeric.push_back(is_number(cell));
  }
  return numeric;
}

/// Takes the separator under which most of the last lines are alike and hold two numbers. The
/// comma is tried last, because it may be the decimal mark.
void DelimitedText::find_separator(const std::vector<Row>& lines) {
  constexpr std::size_t sampled = 200;
  char best = 0;
  int most = 0;
  for (const char separator : {';', '|', '\t', ' ', ','}) {
    separator_ = separator;
    std::map<std::vector<bool>, int> votes;
    std::size_t seen = 0;
    for (auto row = lines.rbegin(); row != lines.rend() && seen < sampled; ++row) {
      if (is_comment(row->text)) continue;
      ++seen;
      const auto found = pattern(row->text);
      if (std::count(found.begin(), found.end(), true) < 2 || ++votes[found] <= most) continue;
      most = votes[found];
      numeric_ = found;
      best = separator;
    }
  }
  if (best == 0)
    refuse(lines.empty() ? 1 : lines.back().line,
           "no row holds two numbers. Give a time and a value on each line, separated by a comma, "
           "a semicolon, a tab or spaces.");
  separator_ = best;
}

/// A cell's number under whichever decimal mark fits, or NaN.
double DelimitedText::number_at(std::size_t row, std::size_t column) const {
  const auto found = cells(rows_[row].text);
  if (column >= found.size()) return NAN;
  return number(found[column], Decimal::point)
      .value_or(number(found[column], Decimal::comma).value_or(NAN));
}

bool DelimitedText::rises(std::size_t column) const {
  double previous = number_at(0, column);
  for (std::size_t row = 1; row < rows_.size(); ++row) {
    const double next = number_at(row, column);
    if (!(previous < next)) return false;
    previous = next;
  }
  return true;
}

/// SimVascular starts a file with the number of rows and the number of Fourier modes.
void DelimitedText::drop_count_line() {
  if (rows_.size() < 3) return;
  const auto first = cells(rows_[0].text);
  const auto is_whole = [](std::string_view cell) {
    return !cell.empty() && cell.find_first_not_of("0123456789") == npos;
  };
  if (first.size() > 2 || !std::all_of(first.begin(), first.end(), is_whole)) return;
  const double count = number_at(0, 0);
  const auto following = static_cast<double>(rows_.size() - 1);
  const bool in_order = count < number_at(1, 0);
  if (in_order && first.size() == 2) return;
  if (rises(1)) return;  // The times are in the second column.
  if (count == following)
    rows_.erase(rows_.begin());
  else if (count > 1 && count >= number_at(1, 0) && count > number_at(2, 0))
    refuse(rows_[0].line, fmt::format("this line announces {:g} rows, but {:g} follow. The file "
                                      "may be cut short; restore it, or correct the line.",
                                      count, following));
}

Decimal DelimitedText::decimal_mark(const std::vector<int>& columns) const {
  bool commas = false;
  bool only_points_fit = false;
  bool only_commas_fit = false;
  for (const Row& row : rows_) {
    if (separator_ == ',' ? row.text.find('"') == npos && !commas && only_points_fit
                          : row.text.find(',') == npos && only_points_fit)
      continue;
    const auto found = cells(row.text);
    for (const int column : columns) {
      if (column >= std::ssize(found)) continue;
      const bool point = number(found[column], Decimal::point).has_value();
      const bool comma = number(found[column], Decimal::comma).has_value();
      commas = commas || ((point || comma) && found[column].find(',') != npos);
      only_points_fit = only_points_fit || (point && !comma);
      only_commas_fit = only_commas_fit || (comma && !point);
    }
  }
  if (!commas) return Decimal::point;
  if (only_points_fit == only_commas_fit) return Decimal::unknown;
  return only_commas_fit ? Decimal::comma : Decimal::point;
}

std::string_view DelimitedText::unit(std::string_view cell) {
  // Most cells are bare digits, and a file may have millions.
  if (std::all_of(cell.begin(), cell.end(), [](char c) { return c >= '+' && c <= '9'; })) return {};
  const std::string_view rest = split_quantity(cell).second;
  return rest.size() < cell.size() && is_cell_unit(rest) ? rest : std::string_view();
}

std::optional<double> DelimitedText::number(std::string_view cell, Decimal mark) {
  cell = trim(cell.substr(0, cell.size() - unit(cell).size()));
  const char decimal = mark == Decimal::comma ? ',' : '.';
  const char grouping = mark == Decimal::comma ? '.' : ',';
  if (cell.ends_with(',')) return {};
  std::string plain(cell);
  for (const char between : {grouping, ' ', '\''}) {
    if (cell.find(between) == npos) continue;
    const std::size_t point = std::min(cell.find(decimal), cell.size());
    if (cell.rfind(between) > point || !is_grouped(cell.substr(0, point), between)) return {};
    std::erase(plain, between);
  }
  std::replace(plain.begin(), plain.end(), decimal, '.');
  for (auto minus = plain.find("\u2212"); minus != npos; minus = plain.find("\u2212"))
    plain.replace(minus, 3, "-");
  return parse_number(plain);
}

void DelimitedText::refuse(int line, const std::string& message) const {
  throw InputError(fmt::format("{}:{}: {}", file_, line, message));
}

}  // namespace intima
