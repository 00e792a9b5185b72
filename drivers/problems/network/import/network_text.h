#pragma once

#include <set>

#include "intima/drivers/problems/vessel/commands/case_text.h"
#include "intima/drivers/problems/vessel/import/simvascular.h"

namespace intima {

/// A network on its way from another solver's input to a case.
class NetworkText {
 public:
  using Entries = CaseText::Entries;

  NetworkText(const std::string& source, std::string units);

  /// Once for each text.
  void note(const std::string& origin, const std::string& text);
  /// The name, made fit for a vessel or a node, and unlike those `taken`, which it joins.
  static std::string free_name(std::string name, std::set<std::string>& taken);

  Entries fluid;
  /// A wall's key, or `friction`, that most vessels share moves to [wall] or [fluid].
  std::vector<std::pair<std::string, Entries>> vessels;
  std::vector<std::pair<std::string, Entries>> inlets;
  std::vector<std::pair<std::string, Entries>> outlets;
  std::vector<std::pair<std::string, Entries>> nodes;
  Entries time;
  Entries output;

  /// With a probe in the middle of each vessel, or of the first hundred.
  ImportedCase finish(std::vector<std::string> unused);

 private:
  /// Takes the value that most vessels have out of them.
  Value share(const std::string& key);

  CaseText text_;
  std::string units_;
  std::set<std::string> noted_;
  ImportedCase result_;
};

}  // namespace intima
