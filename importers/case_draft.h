#pragma once

#include <array>
#include <map>
#include <set>

#include "intima/core/settings/case_text.h"

namespace intima {

struct ImportedCase {
  std::string text;
  std::vector<std::string> notes;   ///< What is assumed, and what the user must still do.
  std::vector<std::string> unused;  ///< The entries that have no effect on the physics.
  std::map<std::filesystem::path, std::string> files;  ///< To be written beside the case.
};

/// A case on its way from another solver's input.
class CaseDraft {
 public:
  using Entries = CaseText::Entries;

  explicit CaseDraft(const std::filesystem::path& source);

  /// Once for each text.
  void note(const std::string& origin, const std::string& text);

  Entries fluid;
  Entries time;
  Entries output;

 protected:
  void begin(const std::string& problem, const std::string& units);
  void add_all(const std::string& table, const Entries& entries);
  ImportedCase take(std::vector<std::string> unused);

  CaseText text_;
  ImportedCase result_;

 private:
  std::set<std::string> noted_;
};

/// Adds rows of a time and a value, which are joined by lines and repeat; or their one value.
void add_course(const std::vector<std::array<double, 2>>& rows, CaseText::Entries& entries);

}  // namespace intima
