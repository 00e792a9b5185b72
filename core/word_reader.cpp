#include "intima/core/word_reader.h"

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

bool parts_words(char letter) {
  return static_cast<unsigned char>(letter) <= ' ';
}

}  // namespace

std::string_view WordReader::ahead() {
  for (bool comment = false; at_ < text_.size(); ++at_) {
    comment = text_[at_] == '#' || (comment && text_[at_] != '\n');
    if (!comment && !parts_words(text_[at_])) break;
    if (text_[at_] == '\n') ++line_;
  }
  return text_.substr(at_);
}

std::string_view WordReader::word() {
  const std::string_view rest = ahead();
  while (at_ < text_.size() && !parts_words(text_[at_])) ++at_;
  return rest.substr(0, rest.size() - (text_.size() - at_));
}

void WordReader::skip_rest_of_line() {
  at_ = std::min(text_.find('\n', at_), text_.size());
}

double WordReader::number(const char* meaning) {
  const std::string_view text = word();
  if (text.empty()) refuse("the file ends early. Save it again.");
  double value = NAN;
  if (std::from_chars(text.begin(), text.end(), value).ptr != text.end())
    value = parse_number(text).value_or(NAN);
  if (!(std::abs(value) < 1e15))
    refuse(fmt::format("{} is not {}. {}", in_quotes(text), meaning, fix_));
  return value;
}

int WordReader::whole(double lowest, double highest, const char* meaning) {
  const double value = number(meaning);
  if (value != std::round(value) || value < lowest || value > highest)
    refuse(fmt::format("{:g} is not {}. Correct it.", value, meaning));
  return static_cast<int>(value);
}

void WordReader::refuse(const std::string& message) const {
  throw InputError(fmt::format("{}:{}: {}", file_, line_, message));
}

}  // namespace intima
