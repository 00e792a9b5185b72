#include "intima/drivers/problems/vessel/commands/case_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "intima/core/text.h"

namespace intima {
namespace {

std::string number_text(double number) {
  const std::string brief = fmt::format("{:g}", number);
  return parse_number(brief) == number ? brief : fmt::format("{:.12g}", number);
}

}  // namespace

std::string CaseText::comment(std::string text) {
  text = decode_text(std::move(text));
  std::replace_if(
      text.begin(), text.end(), [](unsigned char letter) { return letter < ' ' || letter == 0x7F; },
      ' ');
  return fmt::format("# {}\n", text);
}

void CaseText::begin(const std::string& table, const std::string& remark) {
  text_ += fmt::format("\n[{}]{}", table, remark.empty() ? "\n" : "  " + comment(remark));
}

void CaseText::add(const std::string& key, const Value& value, const std::string& remark) {
  text_ +=
      fmt::format("{} = {}{}", key, value.is_number() ? number_text(value.number()) : value.toml(),
                  remark.empty() ? "\n" : "  " + comment(remark));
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
