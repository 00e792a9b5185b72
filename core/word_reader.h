#pragma once

#include <string>
#include <string_view>

namespace intima {

/// Takes the words of a text one by one, and knows their lines. A # starts a comment.
class WordReader {
 public:
  /// The text must outlive it. `fix` ends the message about a word that is no number.
  WordReader(std::string_view text, std::string file, std::string fix = "Correct it.")
      : text_(text), file_(std::move(file)), fix_(std::move(fix)) {}

  /// From this line or a later one. Empty at the end.
  std::string_view word();
  /// The text from the next word on.
  std::string_view ahead();
  void skip_rest_of_line();

  // Each throws InputError, with the file and the line. `meaning` is as in "a coordinate".
  double number(const char* meaning);
  int whole(double lowest, double highest, const char* meaning);
  [[noreturn]] void refuse(const std::string& message) const;

  int line() const { return line_; }

 private:
  std::string_view text_;
  std::string file_;
  std::string fix_;
  std::size_t at_ = 0;
  int line_ = 1;
};

}  // namespace intima
