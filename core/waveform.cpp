#include "intima/core/waveform.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <set>

#include "intima/core/column_headings.h"
#include "intima/core/delimited_text.h"
#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

using Decimal = DelimitedText::Decimal;

bool has_dimension(const std::string& unit, Dimension dimension) {
  try {
    return unit_factor(unit, dimension, UnitSystem::si) > 0;
  } catch (const InputError&) {
    return false;
  }
}

/// SimVascular's layout: "t0 T", "q0 slope", the number of modes, then "re im" for each.
std::optional<FourierSeries> parse_simvascular_series(const std::string& text,
                                                      const std::string& file) {
  std::vector<std::vector<double>> rows;
  int line = 0;
  for (const auto content : split(text, '\n')) {
    if (++line; trim(content).empty() || trim(content).starts_with('#')) continue;
    rows.emplace_back();
    for (const auto word : split_on_blanks(content))
      rows.back().push_back(parse_number(word).value_or(NAN));
    const auto& row = rows.back();
    if (row.size() == (rows.size() == 3 ? 1U : 2U) && std::abs(row[0] + row.back()) < 1e60)
      continue;
    if (rows.size() <= 3) return {};
    if (rows[2][0] == std::round(rows[2][0]) && rows[2][0] > rows[1][0] && file.ends_with(".fcs"))
      throw InputError(fmt::format(
          "{}:{}: expected a mode's real and imaginary part. Give two numbers.", file, line));
    return {};
  }
  if (rows.size() < 4) return {};
  if (rows[2][0] != static_cast<double>(rows.size() - 3) || !(rows[0][1] > 0)) {
    if (!file.ends_with(".fcs")) return {};
    throw InputError(
        fmt::format("{}:3: {:g} modes are announced and {} follow, with the period {:g}. The file "
                    "may be cut short; restore it.",
                    file, rows[2][0], rows.size() - 3, rows[0][1]));
  }
  FourierSeries series{{}, rows[0][1], rows[1][1]};
  for (std::size_t i = 3; i < rows.size(); ++i)
    series.coefficients.emplace_back(rows[i][0], rows[i][1]);
  series.coefficients[0] += rows[1][0];
  return series;
}

class TableReader {
 public:
  TableReader(const std::string& text, const std::string& file, const WaveformFormat& format)
      : table_(text, file), format_(format), headings_(column_headings(table_)) {
    if (table_.rows().empty()) table_.refuse(1, "there are no data. Give a time and a value.");
  }

  Waveform read() {
    const bool series = headings_.size() == 3 && headings_[1].name.starts_with("amp") &&
                        headings_[2].name.starts_with("phase");
    return series ? read_series() : read_samples();
  }

 private:
  [[noreturn]] void refuse(const std::string& message) const {
    table_.refuse(table_.rows().front().line, message);
  }

  std::string list_columns() const {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < std::min<std::size_t>(headings_.size(), 20); ++i)
      names.push_back(fmt::format(
          "{}{}", i + 1, headings_[i].text.empty() ? "" : " " + in_quotes(headings_[i].text)));
    return join(names);
  }

  int given_column(const Value& given, const std::string& key) const {
    for (int i = 0; i < std::ssize(headings_); ++i) {
      if (given.is_number() ? given.number() == i + 1
                            : lower_case(given.text()) == headings_[i].name ||
                                  lower_case(given.text()) == lower_case(headings_[i].text))
        return i;
    }
    refuse(fmt::format("there is no column {}. Set {}.{} to one of: {}.", given.toml(),
                       format_.section, key, list_columns()));
  }

  /// The one numeric column whose unit or name says that it holds the quantity, or -1.
  int evident_column(Dimension dimension, const std::set<std::string>& names, int taken) const {
    std::vector<int> found;
    for (int i = 0; i < std::ssize(headings_); ++i)
      if (table_.numeric()[i] && i != taken &&
          (has_dimension(headings_[i].unit, dimension) || names.contains(headings_[i].name)))
        found.push_back(i);
    return found.size() == 1 ? found[0] : -1;
  }

  std::vector<int> choose_columns() const {
    std::vector<int> numeric;
    for (int i = 0; i < std::ssize(headings_); ++i)
      if (table_.numeric()[i]) numeric.push_back(i);
    int value = format_.column.empty() ? -1 : given_column(format_.column, "column");
    int time = format_.time_column.empty()
                   ? evident_column(dimension::time, {"t", "time", "zeit", "temps"}, value)
                   : given_column(format_.time_column, "time_column");
    if (time < 0) time = numeric[numeric[0] == value ? 1 : 0];
    if (value < 0 && numeric.size() == 2) value = numeric[numeric[0] == time ? 1 : 0];
    std::set<std::string> names = {"q", "flow", "flow rate", "flow_rate", "flowrate", "inflow"};
    if (format_.dimension == dimension::pressure) names = {"p", "pressure"};
    if (format_.dimension == dimension::velocity) names = {"u", "v", "velocity"};
    if (value < 0) value = evident_column(format_.dimension, names, time);
    if (value < 0 || value == time)
      refuse(fmt::format(
          "it is not clear which column holds the values. Set {0}.column (and {0}.time_column) to "
          "one of: {1}. If the commas are decimal marks, save the file with semicolons.",
          format_.section, list_columns()));
    return {time, value};
  }

  Decimal decimal_mark(const std::vector<int>& columns) const {
    if (format_.decimal != "auto")
      return format_.decimal == "comma" ? Decimal::comma : Decimal::point;
    const Decimal mark = table_.decimal_mark(columns);
    if (mark == Decimal::unknown)
      refuse(
          fmt::format("its commas may be decimal marks or may group thousands. Set {}.decimal to "
                      "\"comma\" or \"point\".",
                      format_.section));
    return mark;
  }

  std::vector<double> read_row(const DelimitedText::Row& row, const std::vector<int>& columns,
                               Decimal mark) const {
    const auto cells = table_.cells(row.text);
    std::vector<double> numbers;
    for (const int column : columns) {
      if (column >= std::ssize(cells) || cells[column].empty())
        table_.refuse(row.line, fmt::format("column {} of {} is empty. Fill it, or delete the row.",
                                            column + 1, in_quotes(row.text)));
      const auto number = DelimitedText::number(cells[column], mark);
      if (!number || std::abs(*number) > 1e60)
        table_.refuse(
            row.line,
            fmt::format(
                "{} in column {} is not a number. Correct it, or start the line with # to skip it.",
                in_quotes(cells[column]), column + 1));
      numbers.push_back(*number);
    }
    if (cells.size() > headings_.size() && DelimitedText::number(cells.back(), mark))
      table_.refuse(
          row.line,
          fmt::format("this row has {} cells where the others have {}. Remove the stray separator.",
                      cells.size(), headings_.size()));
    return numbers;
  }

  /// A unit in the column's heading, or else the only fitting one anywhere in the header.
  std::string unit_of(int column, Dimension dimension) const {
    if (!headings_[column].unit.empty()) return headings_[column].unit;
    std::set<std::string> fitting;
    for (const auto& unit : units_in_header(table_))
      if (has_dimension(unit, dimension)) fitting.insert(unit);
    return join({fitting.begin(), fitting.end()}, " or ");
  }

  Waveform read_series() const {
    Waveform waveform;
    waveform.unit = unit_of(1, format_.dimension);
    const bool degrees = lower_case(headings_[2].text).find("deg") != std::string::npos;
    const Decimal mark = decimal_mark({1, 2});
    for (const auto& row : table_.rows()) {
      const auto mode = read_row(row, {0, 1, 2}, mark);
      try {
        waveform.series.add(mode[0], mode[1], mode[2] * (degrees ? std::numbers::pi / 180 : 1));
      } catch (const InputError& error) {
        table_.refuse(row.line, error.what());
      }
    }
    return waveform;
  }

  Waveform read_samples() const {
    const std::vector<int> columns = choose_columns();
    const Decimal mark = decimal_mark(columns);
    Waveform waveform;
    waveform.time_unit = unit_of(columns[0], dimension::time);
    waveform.unit = unit_of(columns[1], format_.dimension);
    for (const auto& row : table_.rows()) {
      const auto sample = read_row(row, columns, mark);
      if (!waveform.times.empty() && sample[0] <= waveform.times.back())
        table_.refuse(row.line,
                      fmt::format("the time {:g} follows {:g}; times must not go backwards or "
                                  "repeat. Sort the rows, or set {}.time_column.",
                                  sample[0], waveform.times.back(), format_.section));
      waveform.times.push_back(sample[0]);
      waveform.values.push_back(sample[1]);
    }
    if (waveform.times.size() < 2) refuse("there is only one sample. Give at least two.");
    return waveform;
  }

  DelimitedText table_;
  const WaveformFormat& format_;
  std::vector<Heading> headings_;
};

}  // namespace

void FourierSeries::add(double k, double amplitude, double phase) {
  if (k < 0 || k > 10000 || k != std::round(k))
    throw InputError(
        fmt::format("{:g} is not a harmonic's number. Give a whole number from 0 to 10000.", k));
  const auto index = static_cast<std::size_t>(k);
  coefficients.resize(std::max(coefficients.size(), index + 1));
  coefficients[index] +=
      amplitude * (index == 0 ? 1.0 : std::polar(1.0, phase - std::numbers::pi / 2));
}

Waveform parse_waveform(const std::string& text, const std::string& file,
                        const WaveformFormat& format) {
  if (auto series = parse_simvascular_series(text, file)) return {{}, {}, *series, "", ""};
  return TableReader(text, file, format).read();
}

}  // namespace intima
