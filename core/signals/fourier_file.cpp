#include "intima/core/signals/fourier_file.h"

#include <fmt/format.h>

#include <cmath>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {

std::optional<FourierSeries> parse_fourier_file(const std::string& text, const std::string& file) {
  constexpr std::size_t head = 5;
  constexpr std::size_t most_modes = 10001;
  std::vector<double> numbers;
  int line = 0;
  int count_line = 0;
  const auto give_up = [&](int where, const std::string& message) {
    if (count_line > 0 && lower_case(file).ends_with(".fcs"))
      throw InputError(fmt::format("{}:{}: {}", file, where, message));
    return std::nullopt;
  };
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view content = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(content.size() + 1, rest.size()));
    if (++line; trim(content).empty() || trim(content).starts_with('#')) continue;
    const auto words = split_on_blanks(content);
    for (const auto word : words) {
      numbers.push_back(parse_number(word).value_or(NAN));
      if (words.size() > 2 || !(std::abs(numbers.back()) < 1e60))
        return give_up(line, "expected a mode's real and imaginary part. Give two numbers.");
    }
    if (numbers.size() == head && words.size() == 1) count_line = line;
    if (numbers.size() >= head && count_line == 0) return {};
  }
  if (count_line == 0) return {};
  const double modes = static_cast<double>(numbers.size() - head) / 2;
  if (modes < 1 || modes > most_modes || numbers[4] != modes || modes != std::round(modes) ||
      !(numbers[1] > 0))
    return give_up(
        count_line,
        fmt::format("{:g} modes are announced and {:g} follow, with the period {:g}. The "
                    "limit is {}. The file may be cut short; restore it.",
                    numbers[4], modes, numbers[1], most_modes));
  FourierSeries series{{}, numbers[1], numbers[3]};
  for (std::size_t i = head; i < numbers.size(); i += 2)
    series.coefficients.emplace_back(numbers[i], numbers[i + 1]);
  series.coefficients[0] += numbers[2];
  return series;
}

}  // namespace intima
