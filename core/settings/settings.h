#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "intima/core/error.h"
#include "intima/core/settings/document.h"
#include "intima/core/settings/key.h"

namespace intima {

/// A case that fits its key declarations. Reading a key gives its value or its default, and notes
/// that the key is in use: the keys in use are the case as run.
///
/// A key such as outlet.left.type that the case does not give stands for outlet.type, if that is
/// declared with Key::per_name().
class Settings {
 public:
  /// Throws one InputError that lists every unknown, missing or unfit key.
  Settings(Document document, Keys keys);

  /// Whether the case itself gives the key.
  bool has(const std::string& name) const { return values_.contains(holder(name)); }
  /// What the case itself gives, or else nothing. This does not count as reading the key.
  Value given(const std::string& name) const {
    return has(name) ? values_.at(holder(name)) : Value();
  }
  bool is_auto(const std::string& name) const { return value(name).is("auto"); }
  /// The number of tables in a list such as [[probe]]. Their keys are "probe[0].name" and so on.
  int count(const std::string& list) const;

  /// The NAME of each [section.NAME], with its origin.
  std::map<std::string, std::string> named_tables(const std::string& section) const;
  /// The section to read for each of the things that a model has, such as its outlets:
  /// "outlet.NAME" if the case has that table, or else "outlet". Refuses a table for any other.
  std::vector<std::string> sections_for(const std::string& section,
                                        const std::vector<std::string>& names) const;

  /// Throws InputError if the key has neither a value nor a default.
  const Value& value(const std::string& name) const;
  double number(const std::string& name) const { return value(name).number(); }
  int integer(const std::string& name) const { return static_cast<int>(number(name)); }
  bool flag(const std::string& name) const { return value(name).flag(); }
  const std::string& text(const std::string& name) const { return value(name).text(); }
  std::filesystem::path path(const std::string& name) const { return text(name); }
  std::vector<double> numbers(const std::string& name) const;
  /// The number, or `chosen` where the key is "auto". The choice becomes part of the case as run.
  double number_or(const std::string& name, double chosen) const;
  /// Reads a key declared with Key::quantity().
  double quantity(const std::string& name, Dimension dimension) const;

  /// Of keys that exclude each other, the one given, or "". One in a named table wins over
  /// the plain section's, and then one from --set over the file's.
  std::string one_of(const std::vector<std::string>& names) const;

  /// Gives a key another default, which suits the model that the case has turned out to be. It also
  /// stands for an "auto" that the case gives.
  void prefer(const std::string& name, Value value) const;
  /// Records what the program chose for a key.
  void choose(const std::string& name, Value chosen) const { used_[name] = std::move(chosen); }

  /// "case.toml:12: wall.density: ", the start of a message about the key.
  std::string place(const std::string& name) const;
  [[noreturn]] void refuse(const std::string& name, const std::string& message) const;

  /// The rule for every reader: a part of the input that is left unused, and a guess that stands
  /// for what the input does not say, is told here, with the fix. The warnings reach the terminal,
  /// the summary and the report.
  void warn(const std::string& name, const std::string& message) const;
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// Calls `read`, and puts the key's place before any InputError that it throws.
  template <typename Read>
  auto at_key(const std::string& name, Read read) const {
    try {
      return read();
    } catch (const InputError& error) {
      refuse(name, error.what());
    }
  }

  UnitSystem units() const { return units_; }
  bool declares(const std::string& name) const { return find_key(name) != nullptr; }
  const Key& key(const std::string& name) const;
  /// The name under which the key's value, or its default, stands.
  std::string holder(const std::string& name) const;
  const Document& document() const { return document_; }
  const std::map<std::string, Value>& used() const { return used_; }
  /// The keys that the case gives and nothing has read.
  std::vector<std::string> unused() const;
  /// The keys in use, as a case file.
  std::string toml() const;

 private:
  const Key* find_key(const std::string& name) const;
  bool has_named_tables(const std::string& section) const;
  Value validated(const std::string& name, const Document::Entry& entry) const;
  std::string unknown_key_advice(const std::string& name) const;
  const std::map<std::string, std::string>& tables_in(const std::string& section) const;
  std::vector<std::string> instances(const Key& key) const;

  Document document_;
  Keys keys_;
  std::map<std::string, std::size_t> key_numbers_;
  /// By section. A network has thousands.
  std::map<std::string, std::map<std::string, std::string>> named_tables_;
  UnitSystem units_ = UnitSystem::si;
  std::map<std::string, Value> values_;
  mutable std::map<std::string, Value> defaults_;
  mutable std::map<std::string, Value> used_;
  mutable std::vector<std::string> warnings_;
};

/// The NAME in section.NAME.key, which may have dots of its own. Empty if there is none.
std::string table_name(const std::string& name);

/// What the key `units` says; SI where it is absent or unfit.
UnitSystem units_of(const Document& document);

}  // namespace intima
