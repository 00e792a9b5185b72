#pragma once

#include "intima/importers/case_draft.h"

namespace intima {

/// A network on its way from another solver's input to a case.
class NetworkText : public CaseDraft {
 public:
  NetworkText(const std::string& source, std::string units)
      : CaseDraft(source), units_(std::move(units)) {}

  /// The name, made fit for a vessel or a node, and unlike those `taken`, which it joins.
  static std::string free_name(std::string name, std::set<std::string>& taken);

  /// A wall's key, or `friction`, that most vessels share moves to [wall] or [fluid].
  std::vector<std::pair<std::string, Entries>> vessels;
  std::vector<std::pair<std::string, Entries>> inlets;
  std::vector<std::pair<std::string, Entries>> outlets;
  std::vector<std::pair<std::string, Entries>> nodes;

  /// With a probe in the middle of each vessel, or of the first hundred.
  ImportedCase finish(std::vector<std::string> unused);

 private:
  /// Takes the value that most vessels have out of them.
  Value share(const std::string& key);

  std::string units_;
};

}  // namespace intima
