#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace intima {

/// A table as spreadsheets and instruments save it. The separator, the header and the count line
/// are found from the text; the cells stay text until number() reads them.
class DelimitedText {
 public:
  struct Row {
    int line = 0;
    std::string_view text;
  };
  enum class Decimal { unknown, point, comma };

  /// Keeps views into `text`. `file` starts the messages. Throws InputError if no table is found.
  DelimitedText(std::string_view text, std::string file);

  /// The lines above the data, without their comment marks.
  const std::vector<Row>& header() const { return header_; }
  const std::vector<Row>& rows() const { return rows_; }
  /// The lines below them, such as sums.
  const std::vector<Row>& footer() const { return footer_; }
  /// For each column, whether it holds numbers.
  const std::vector<bool>& numeric() const { return numeric_; }

  std::vector<std::string_view> cells(std::string_view text) const;

  /// The decimal mark of these columns, or unknown if a comma could also group thousands.
  Decimal decimal_mark(const std::vector<int>& columns) const;
  /// The unit behind a cell's number, as in "5 ml/s"; empty if there is none.
  static std::string_view unit(std::string_view cell);
  /// The other mark, a blank or an apostrophe may group thousands, and a unit may follow.
  static std::optional<double> number(std::string_view cell, Decimal mark);

  [[noreturn]] void refuse(int line, const std::string& message) const;

 private:
  std::vector<bool> pattern(std::string_view text) const;
  void find_separator(const std::vector<Row>& lines);
  std::vector<Row>::const_iterator find_first_row(const std::vector<Row>& lines) const;
  double number_at(std::size_t row, std::size_t column) const;
  bool rises(std::size_t column) const;
  void drop_count_line();
  void turn_if_across(std::vector<Row>& lines);
  void split_off_footer();

  std::string file_;
  std::vector<std::shared_ptr<const std::string>> rewritten_;  ///< From brackets, or turned.
  char separator_ = ' ';
  std::vector<bool> numeric_;
  std::vector<Row> header_;
  std::vector<Row> rows_;
  std::vector<Row> footer_;
};

}  // namespace intima
