#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "intima/core/error.h"

namespace intima::test {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using Numbers = std::vector<double>;

/// A temporary folder that goes with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  fs::path operator/(const std::string& name) const { return path_ / name; }
  const fs::path& path() const { return path_; }
  fs::path write(const std::string& name, const std::string& bytes) const;

 private:
  fs::path path_;
};

fs::path source_file(const std::string& name);
fs::path built_file(const std::string& name);
/// cases/NAME.toml.
std::string case_file(const std::string& name);
/// A file of third-party data under $INTIMA_REFERENCE_DIR, or an empty path if it is not there.
fs::path outside_reference(const std::string& name);

std::string contents(const fs::path& file);

/// The columns of a file with one header row. Cells that are no numbers become NaN.
std::map<std::string, Numbers> read_csv(const fs::path& file);

/// The relative L2 error at the reference's points, between which `y` is interpolated by cubics.
double relative_error(const Numbers& x, const Numbers& y, const Numbers& reference_x,
                      const Numbers& reference_y);
double relative_error(const Numbers& y, const Numbers& reference);
double largest(const Numbers& values);

/// The message of the InputError that `work` throws, or "no error".
template <typename Work>
std::string refusal(Work work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace intima::test
