#pragma once

#include <string>
#include <vector>

#include "intima/core/numerics/algebra.h"
#include "intima/core/settings/units.h"

namespace intima {

/// The contents of NAME.csv, or the rows that one step adds to it.
struct Table {
  struct Column {
    std::string name;
    Dimension dimension;
  };

  std::string name;
  std::vector<Column> columns;
  std::vector<std::vector<double>> rows;
  /// Where given, a first column of text.
  std::string label_heading;
  std::vector<std::string> labels;

  void add_column(const std::string& heading, Dimension dimension, const Vector& values);
  Vector column(std::size_t index) const;
  std::string csv_header() const;
  /// Numbers are written so that they read back exactly.
  std::string csv_rows() const;
  std::string csv() const { return csv_header() + csv_rows(); }
};

/// Quotes the text where CSV needs it, and keeps a spreadsheet from running it as a formula.
std::string csv_cell(std::string text);

}  // namespace intima
