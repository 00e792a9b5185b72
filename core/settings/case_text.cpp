#include "intima/core/settings/case_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "intima/core/text.h"

namespace intima {
namespace {

std::string number_text(double number) {
  const std::string brief = fmt::format("{:g}", number);
  return parse_number(brief) == number ? brief : fmt::format("{:.12g}", number);
}

std::string value_text(const Value& value) {
  if (!value.is_list()) return value.is_number() ? number_text(value.number()) : value.toml();
  std::vector<std::string> items;
  for (const Value& item : value.list()) items.push_back(value_text(item));
  return "[" + join(items) + "]";
}

}  // namespace

std::string CaseText::comment(std::string text) {
  text = valid_utf8(text);
  std::replace_if(
      text.begin(), text.end(), [](unsigned char letter) { return letter < ' ' || letter == 0x7F; },
      ' ');
  return fmt::format("# {}\n", text);
}

void CaseText::begin(const std::string& table, const std::string& remark) {
  text_ += fmt::format("\n[{}]{}", table, remark.empty() ? "\n" : "  " + comment(remark));
}

void CaseText::add(const std::string& key, const Value& value, const std::string& remark) {
  text_ += fmt::format("{} = {}{}", key, value_text(value),
                       remark.empty() ? "\n" : "  " + comment(remark));
}

void CaseText::add_table(const std::string& name, const Entries& entries) {
  std::vector<std::string> items;
  for (const auto& [key, value] : entries) items.push_back(key + " = " + value_text(value));
  text_ += fmt::format("{} = {{ {} }}\n", toml_key(name), join(items));
}

std::string CaseText::text_with(const std::vector<std::string>& unused) const {
  std::string text =
      text_ + (unused.empty() ? "" : "\n# These entries have no effect on the physics:\n");
  for (const std::string& entry : unused) text += comment(entry);
  return text;
}

std::string path_from(const std::filesystem::path& target, const std::filesystem::path& file) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::path whole = fs::weakly_canonical(fs::absolute(file, error), error);
  if (error) return file.string();
  const std::string relative =
      whole.lexically_relative(fs::weakly_canonical(fs::absolute(target).parent_path(), error))
          .string();
  return relative.empty() ||
                 (relative.starts_with("../../") && relative.size() > whole.string().size())
             ? whole.string()
             : relative;
}

}  // namespace intima
