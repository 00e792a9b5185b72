#pragma once

#include "intima/core/settings/value.h"
#include "support/program.h"

namespace intima::test {

/// A copy of tests/faults/imports, whose decks a test may change and import.
class Decks {
 public:
  /// `main` is the file to import, within that folder.
  explicit Decks(const std::string& main);

  /// Replaces the first `from` in a file beside the main one.
  void change(const std::string& file, const std::string& from, const std::string& to) const;
  void write(const std::string& file, const std::string& text) const;
  Exit import() const;
  /// Of the imported case.
  Value value(const std::string& key) const;
  Results run(const Words& assignments = {}) const;

  Scratch scratch;

 private:
  fs::path main_;
};

}  // namespace intima::test
