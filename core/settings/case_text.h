#pragma once

#include <filesystem>
#include <string>

#include "intima/core/settings/units.h"
#include "intima/core/settings/value.h"

namespace intima {

/// Writes a case for a person to read. No text that it is given can break out of its place.
class CaseText {
 public:
  using Entries = std::vector<std::pair<std::string, Value>>;

  /// The parts of `table` are as toml_key() gives them.
  void begin(const std::string& table, const std::string& remark = "");
  /// A number is rounded to 12 digits.
  void add(const std::string& key, const Value& value, const std::string& remark = "");
  /// A table on one line.
  void add_table(const std::string& name, const Entries& entries);
  void remark(const std::string& text) { text_ += comment(text); }
  const std::string& text() const { return text_; }
  /// With a list of what an import had no use for.
  std::string text_with(const std::vector<std::string>& unused) const;

  /// With the end of its line.
  static std::string comment(std::string text);

 private:
  std::string text_;
};

/// The path by which a case at `target` names a file.
std::string path_from(const std::filesystem::path& target, const std::filesystem::path& file);

}  // namespace intima
