#include "intima/importers/case_draft.h"

#include <fmt/format.h>

namespace intima {

CaseDraft::CaseDraft(const std::filesystem::path& source) {
  text_.remark("Imported from " + source.filename().string());
}

void CaseDraft::note(const std::string& origin, const std::string& text) {
  if (!noted_.insert(text).second) return;
  result_.notes.push_back(fmt::format("{}: {}", origin, text));
  text_.remark(text);
}

void CaseDraft::begin(const std::string& problem, const std::string& units) {
  text_.add("format", 1);
  text_.add("problem", problem);
  text_.add("units", units);
}

void CaseDraft::add_all(const std::string& table, const Entries& entries) {
  if (!entries.empty()) text_.begin(table);
  for (const auto& [key, value] : entries) text_.add(key, value);
}

ImportedCase CaseDraft::take(std::vector<std::string> unused) {
  result_.unused = std::move(unused);
  result_.text = text_.text_with(result_.unused);
  return std::move(result_);
}

void add_course(const std::vector<std::array<double, 2>>& rows, CaseText::Entries& entries) {
  Value::List table;
  bool varies = false;
  for (const auto& [time, value] : rows) {
    table.emplace_back(Value::List{time, value});
    varies = varies || std::abs(value - rows[0][1]) > 1e-12 * std::abs(value);
  }
  if (varies)
    entries.insert(entries.end(), {{"table", table}, {"interpolation", "linear"}});
  else
    entries.emplace_back("value", rows[0][1]);
}

}  // namespace intima
