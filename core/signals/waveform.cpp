#include "intima/core/signals/waveform.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <set>

#include "intima/core/error.h"
#include "intima/core/signals/column_headings.h"
#include "intima/core/signals/delimited_text.h"
#include "intima/core/signals/fourier_file.h"
#include "intima/core/signals/heartbeat.h"
#include "intima/core/text.h"

namespace intima {
namespace {

using Decimal = DelimitedText::Decimal;

const std::set<std::string>& names_of(Dimension dimension) {
  static const std::set<std::string> flows = {"q",         "flow",     "flow rate",
                                              "flow_rate", "flowrate", "inflow"};
  static const std::set<std::string> pressures = {"p", "pressure"};
  static const std::set<std::string> velocities = {"u", "v", "velocity"};
  if (dimension == dimension::pressure) return pressures;
  return dimension == dimension::velocity ? velocities : flows;
}

class TableReader {
 public:
  TableReader(const std::string& text, const std::string& file, const WaveformFormat& format)
      : table_(text, file), format_(format), headings_(column_headings(table_)) {
    if (table_.rows().empty()) table_.refuse(1, "there are no data. Give a time and a value.");
    // Units may stand in the cells, or in a column beside them.
    for (std::size_t row = 0; row < std::min<std::size_t>(table_.rows().size(), 2); ++row) {
      const auto cells = table_.cells(table_.rows()[row].text);
      for (std::size_t i = 0; i < headings_.size(); ++i)
        if (headings_[i].unit.empty()) headings_[i].unit = unit_in_row(cells, i);
    }
  }

  Waveform read() {
    const bool series = headings_.size() == 3 && headings_[1].name.starts_with("amp") &&
                        headings_[2].name.starts_with("phase");
    Waveform waveform = series ? read_series() : read_samples();
    if (const auto& footer = table_.footer(); !footer.empty())
      waveform.warnings.push_back(
          fmt::format("the table ends before line {}, {}. The rest is unused.", footer[0].line,
                      in_quotes(footer[0].text)));
    return waveform;
  }

 private:
  [[noreturn]] void refuse(const std::string& message) const {
    table_.refuse(table_.rows().front().line, message);
  }

  std::string column_name(std::size_t column) const {
    const std::string& text = headings_[column].text;
    return fmt::format("{}{}", column + 1, text.empty() ? "" : " " + in_quotes(text));
  }

  std::string list_columns() const {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < std::min<std::size_t>(headings_.size(), 20); ++i)
      names.push_back(column_name(i));
    return join(names);
  }

  std::string_view unit_in_row(const std::vector<std::string_view>& cells,
                               std::size_t column) const {
    if (column >= cells.size() || !table_.numeric()[column]) return {};
    const std::string_view own = DelimitedText::unit(cells[column]);
    if (!own.empty() || column + 1 >= std::min(cells.size(), headings_.size()) ||
        table_.numeric()[column + 1])
      return own;
    const std::string_view beside = cells[column + 1];
    return is_unit_of(beside, dimension::time) || is_unit_of(beside, format_.dimension) ? beside
                                                                                        : own;
  }

  /// The factor from the unit that a row names to that of the column.
  double row_factor(int line, std::string_view unit, int column) const {
    const std::string& common = headings_[column].unit;
    if (unit.empty() || unit == common) return 1;
    for (const Dimension dimension : {dimension::time, format_.dimension})
      if (is_unit_of(unit, dimension) && is_unit_of(common, dimension))
        return unit_factor(unit, dimension, {}) / unit_factor(common, dimension, {});
    table_.refuse(line,
                  fmt::format("the unit {} does not fit the rest of column {}. Give the column "
                              "one unit, in its header.",
                              in_quotes(unit), column + 1));
  }

  void tell_of_other_columns(const std::vector<int>& columns, Waveform& waveform) const {
    const auto cells = table_.cells(table_.rows().front().text);
    std::vector<std::string> others;
    for (int i = 0; i < std::ssize(headings_); ++i) {
      const auto uses = [&](int column) {
        return i == column || (i == column + 1 && i < std::ssize(cells) && !cells[i].empty() &&
                               unit_in_row(cells, column) == cells[i]);
      };
      const bool empty = headings_[i].text.empty() && (i >= std::ssize(cells) || cells[i].empty());
      if (!empty && std::none_of(columns.begin(), columns.end(), uses))
        others.push_back(column_name(i));
    }
    if (!others.empty())
      waveform.warnings.push_back(fmt::format(
          "the times are column {} and the values column {}. Unused: column {}. {}.column and "
          "{}.time_column choose among them.",
          column_name(columns[0]), column_name(columns[1]), join_some(others), format_.section,
          format_.section));
    const Heading& values = headings_[columns[1]];
    for (const Dimension other : {dimension::pressure, dimension::velocity, dimension::flow(true)})
      if (values.unit.empty() && values.name.size() > 1 && names_of(other).contains(values.name) &&
          !names_of(format_.dimension).contains(values.name))
        waveform.warnings.push_back(
            fmt::format("column {} is taken for another quantity than it names. Check {}.type.",
                        column_name(columns[1]), format_.section));
  }

  int given_column(const Value& given, const std::string& key) const {
    for (int i = 0; i < std::ssize(headings_); ++i) {
      if (given.is_number() ? given.number() == i + 1
                            : lower_case(given.text()) == headings_[i].name ||
                                  lower_case(given.text()) == lower_case(headings_[i].text))
        return i;
    }
    if (const auto number = given.is_text() ? parse_number(given.text()) : std::nullopt)
      return given_column(*number, key);
    refuse(fmt::format("there is no column {}. Set {}.{} to one of: {}.", given.toml(),
                       format_.section, key, list_columns()));
  }

  /// The one numeric column whose unit or name says that it holds the quantity, or -1.
  int evident_column(Dimension dimension, const std::set<std::string>& names, int taken) const {
    std::vector<int> found;
    for (int i = 0; i < std::ssize(headings_); ++i)
      if (table_.numeric()[i] && i != taken &&
          (is_unit_of(headings_[i].unit, dimension) || names.contains(headings_[i].name)))
        found.push_back(i);
    return found.size() == 1 ? found[0] : -1;
  }

  /// The one column beside the times that is not zero throughout, as in a vector along x; or -1.
  int only_column_with_values(int time) const {
    std::set<int> filled;
    for (const auto& row : table_.rows()) {
      const auto cells = table_.cells(row.text);
      for (int i = 0; i < std::min(std::ssize(cells), std::ssize(headings_)); ++i)
        if (i != time && table_.numeric()[i] && parse_number(cells[i]) != 0.0) filled.insert(i);
      if (filled.size() > 1) return -1;
    }
    return filled.empty() || headings_.size() != 4 ? -1 : *filled.begin();
  }

  std::vector<int> choose_columns() const {
    std::vector<int> numeric;
    for (int i = 0; i < std::ssize(headings_); ++i)
      if (table_.numeric()[i]) numeric.push_back(i);
    int value = format_.column.empty() ? -1 : given_column(format_.column, "column");
    int time = format_.time_column.empty()
                   ? evident_column(dimension::time, {"t", "time", "zeit", "temps"}, value)
                   : given_column(format_.time_column, "time_column");
    for (const int i : numeric)
      if (time < 0 && i != value && headings_[i].name.find("time") != std::string::npos) time = i;
    if (time < 0) time = numeric[numeric[0] == value ? 1 : 0];
    if (value < 0 && numeric.size() == 2) value = numeric[numeric[0] == time ? 1 : 0];
    if (value < 0) value = evident_column(format_.dimension, names_of(format_.dimension), time);
    if (value < 0) value = only_column_with_values(time);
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
      numbers.push_back(*number * row_factor(row.line, unit_in_row(cells, column), column));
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
      if (is_unit_of(unit, dimension)) fitting.insert(unit);
    return join({fitting.begin(), fitting.end()}, " or ");
  }

  Waveform read_series() const {
    Waveform waveform;
    waveform.unit = unit_of(1, format_.dimension);
    const bool degrees = lower_case(headings_[2].text).find("deg") != std::string::npos;
    if (is_unit_of(headings_[0].unit, dimension::frequency))
      refuse("the first column holds frequencies. Give each harmonic's number: 0, 1, 2 and so on.");
    const Decimal mark = decimal_mark({1, 2});
    for (const auto& row : table_.rows()) {
      const auto mode = read_row(row, {0, 1, 2}, mark);
      if (!degrees && std::abs(mode[2]) > 7 && waveform.warnings.empty() &&
          lower_case(headings_[2].text).find("rad") == std::string::npos)
        waveform.warnings.push_back(fmt::format(
            "the phase {:g} is taken for radians. For degrees, head the column \"phase (deg)\".",
            mode[2]));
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
    if (!is_unit_of(headings_[columns[0]].unit, dimension::time)) {
      waveform.time_heading = headings_[columns[0]].text + (waveform.time_unit == "%" ? " %" : "");
      waveform.cycle = cycle_in_column(waveform.time_heading, waveform.times);
      if (waveform.cycle > 0) waveform.time_unit.clear();
    }
    waveform.heart_rate = heart_rate_in_header(table_);
    tell_of_other_columns(columns, waveform);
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

double FourierSeries::value(double since) const {
  const auto turn = std::polar(1.0, 2 * std::numbers::pi * since / period);
  std::complex<double> sum = 0;
  for (auto k = coefficients.rbegin(); k != coefficients.rend(); ++k) sum = sum * turn + *k;
  return sum.real() + slope * since;
}

Waveform parse_waveform(const std::string& text, const std::string& file,
                        const WaveformFormat& format) {
  if (auto series = parse_fourier_file(text, file)) return {{}, {}, *series, "", ""};
  return TableReader(text, file, format).read();
}

}  // namespace intima
