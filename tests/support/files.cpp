#include "support/files.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

#include "intima/core/text.h"

namespace intima::test {

Scratch::Scratch() {
  std::string pattern = (fs::temp_directory_path() / "intima-test-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("no temporary folder");
  path_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path Scratch::write(const std::string& name, const std::string& bytes) const {
  fs::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

fs::path source_file(const std::string& name) {
  return fs::path(INTIMA_SOURCE_DIR) / name;
}

fs::path built_file(const std::string& name) {
  return fs::path(INTIMA_BINARY_DIR) / name;
}

std::string case_file(const std::string& name) {
  return source_file("cases/" + name + ".toml").string();
}

fs::path outside_reference(const std::string& name) {
  const char* given = std::getenv("INTIMA_REFERENCE_DIR");
  const fs::path folder = given != nullptr ? given : INTIMA_REFERENCE_DIR;
  return !folder.empty() && fs::exists(folder / name) ? folder / name : fs::path();
}

std::string contents(const fs::path& file) {
  return read_bytes(file, UINTMAX_MAX);
}

std::map<std::string, Numbers> read_csv(const fs::path& file) {
  const std::string text = contents(file);
  const auto lines = split(trim(text), '\n');
  const auto names = split(lines[0], ',');
  std::map<std::string, Numbers> columns;
  for (const auto name : names) columns[std::string(name)];
  for (std::size_t row = 1; row < lines.size(); ++row) {
    const auto cells = split(lines[row], ',');
    for (std::size_t i = 0; i < names.size(); ++i)
      columns[std::string(names[i])].push_back(parse_number(cells.at(i)).value_or(NAN));
  }
  return columns;
}

double relative_error(const Numbers& y, const Numbers& reference) {
  if (y.size() != reference.size()) return INFINITY;
  double error = 0;
  double size = 0;
  for (std::size_t i = 0; i < y.size(); ++i) {
    error += std::pow(y[i] - reference[i], 2);
    size += std::pow(reference[i], 2);
  }
  return std::sqrt(error / size);
}

double relative_error(const Numbers& x, const Numbers& y, const Numbers& reference_x,
                      const Numbers& reference_y) {
  Numbers values;
  for (const double at : reference_x) {
    const long after = std::upper_bound(x.begin(), x.end(), at) - x.begin();
    const long first = std::clamp(after - 2, 0L, std::ssize(x) - 4);
    values.push_back(0);
    for (long i = first; i < first + 4; ++i) {
      double term = y[i];
      for (long j = first; j < first + 4; ++j) term *= i == j ? 1 : (at - x[j]) / (x[i] - x[j]);
      values.back() += term;
    }
  }
  return relative_error(values, reference_y);
}

double largest(const Numbers& values) {
  double size = 0;
  for (const double value : values)
    size = std::isnan(value) ? INFINITY : std::max(size, std::abs(value));
  return size;
}

}  // namespace intima::test
