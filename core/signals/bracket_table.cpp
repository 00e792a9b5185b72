#include "intima/core/signals/bracket_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

constexpr std::string_view gaps = " \t\n,;";

class BracketReader {
 public:
  BracketReader(std::string_view text, const std::string& file) : text_(text), file_(file) {}

  std::vector<std::pair<int, std::string>> read() {
    if (!find_first_row()) return {};
    started_ = true;
    const std::size_t comments = rows_.size();
    int closed = 0;
    for (; !word_.empty(); next()) {
      if (opens() && closed == 0)
        read_row();
      else if (closes())
        ++closed;
      else if (closed == 0 || opens())
        refuse(
            fmt::format("{} is not part of the table. Give one table, with each row in brackets.",
                        in_quotes(word_)));
    }
    const auto count = static_cast<double>(rows_.size() - comments);
    if (enclosed_ && closed == 0) refuse("the table's bracket is not closed. Restore the file.");
    if (announced_ >= 0 && announced_ != count)
      refuse(
          fmt::format("{:g} rows are announced, but there are {:g}. Restore the file, or correct "
                      "the number.",
                      announced_, count));
    return std::move(rows_);
  }

 private:
  [[noreturn]] void refuse(const std::string& message) const {
    throw InputError(fmt::format("{}:{}: {}", file_, line_, message));
  }

  bool opens() const { return word_ == "(" || word_ == "["; }
  bool closes() const { return word_ == ")" || word_ == "]"; }

  std::string_view take(std::size_t length) {
    const std::string_view taken = text_.substr(0, length);
    line_ += static_cast<int>(std::count(taken.begin(), taken.end(), '\n'));
    text_.remove_prefix(taken.size());
    return taken;
  }

  /// Moves on to the next bracket or word, which is empty at the end.
  void next() {
    for (take(text_.find_first_not_of(gaps));
         text_.starts_with("//") || text_.starts_with("/*") || text_.starts_with('#');
         take(text_.find_first_not_of(gaps))) {
      if (text_.starts_with("/*")) {
        take(std::min(text_.find("*/", 2), text_.size()) + 2);
      } else if (const auto comment = take(text_.find('\n')); !started_) {
        rows_.emplace_back(line_, comment);
      }
    }
    word_ = take(std::max<std::size_t>(text_.find_first_of(" \t\n,;()[]"), 1));
  }

  /// The first row is a bracket with two numbers, that starts a line or follows another bracket.
  bool find_first_row() {
    constexpr int most_words = 2000;
    std::array<std::string_view, 2> before;
    bool starts_line = false;
    for (int count = 0, last_line = 0; count < most_words && !text_.empty(); ++count) {
      next();
      enclosed_ = before[0] == "(" || before[0] == "[";
      if (opens() && (enclosed_ || line_ > last_line) &&
          BracketReader(text_, file_).two_numbers_follow()) {
        if (enclosed_) announced_ = parse_number(before[1]).value_or(-1);
        return true;
      }
      // Two bare numbers that start a line are a row of a plain table.
      if (starts_line && line_ == last_line && parse_number(before[0]) && parse_number(word_))
        break;
      starts_line = line_ > last_line;
      before = {word_, before[0]};
      last_line = line_;
    }
    return false;
  }

  bool two_numbers_follow() {
    next();
    const bool first = parse_number(word_).has_value();
    for (next(); opens();) next();
    return first && parse_number(word_);
  }

  /// The components of a vector become cells of their own.
  void read_row() {
    std::string& cells = rows_.emplace_back(line_, "").second;
    for (int depth = 1; depth > 0;) {
      next();
      if (word_.empty()) refuse("a row's bracket is not closed. Restore the file.");
      depth += static_cast<int>(opens()) - static_cast<int>(closes());
      if (!opens() && !closes()) cells.append(cells.empty() ? "" : "\t").append(word_);
    }
  }

  std::string_view text_;
  const std::string& file_;
  int line_ = 1;
  std::string_view word_;
  bool started_ = false;
  bool enclosed_ = false;
  double announced_ = -1;
  std::vector<std::pair<int, std::string>> rows_;
};

}  // namespace

std::vector<std::pair<int, std::string>> bracket_rows(std::string_view text,
                                                      const std::string& file) {
  return BracketReader(text, file).read();
}

}  // namespace intima
