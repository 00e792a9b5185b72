#include "intima/core/table.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/compile.h>

#include <array>

#include "intima/core/text.h"

namespace intima {

std::string csv_cell(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0) text.insert(0, "'");
  if (text.find_first_of(",;\"\n\r") == std::string::npos) return text;
  return '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
}

void Table::add_column(const std::string& heading, Dimension dimension, const Vector& values) {
  columns.push_back({heading, dimension});
  rows.resize(values.size());
  for (Index i = 0; i < values.size(); ++i) rows[i].push_back(values[i]);
}

Vector Table::column(std::size_t index) const {
  return Vector::NullaryExpr(std::ssize(rows), [&](Index row) { return rows[row][index]; });
}

std::string Table::csv_header() const {
  std::vector<std::string> cells;
  if (!label_heading.empty()) cells.push_back(label_heading);
  for (const Column& column : columns) cells.push_back(csv_cell(column.name));
  return join(cells, ",") + "\n";
}

std::string Table::csv_rows() const {
  std::string text;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (!labels.empty()) text += csv_cell(labels[i]) + ",";
    std::array<char, 32> digits{};
    for (const double value : rows[i]) {
      char* end = fmt::format_to(digits.data(), FMT_COMPILE("{},"), value);
      text.append(digits.data(), end - digits.data());
    }
    if (!rows[i].empty()) text.pop_back();
    text += '\n';
  }
  return text;
}

}  // namespace intima
