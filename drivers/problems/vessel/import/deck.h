#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace intima {

constexpr std::uintmax_t largest_deck = 10000000;

/// An entry of another solver's input, with those inside it. Finding an entry marks it as used.
struct DeckEntry {
  /// `key` is in lower case, with blanks between its words. Null if there is none.
  const DeckEntry* find(const std::string& key) const;
  std::vector<const DeckEntry*> find_all(const std::string& key) const;
  /// Throws InputError if there is none.
  const DeckEntry& need(const std::string& key) const;

  double number() const;
  std::vector<double> numbers() const;
  bool flag() const;
  /// Whether the value starts with this word, in any case.
  bool is(const std::string& word) const;
  [[noreturn]] void refuse(const std::string& message) const;
  /// "FILE:LINE: NAME = VALUE" for each entry inside that nothing has found.
  std::vector<std::string> unused() const;

  std::string name;
  std::string value;
  std::string origin;  ///< "FILE:LINE".
  std::vector<DeckEntry> inside;
  mutable bool used = false;
};

// Each throws InputError, with the line.
/// The lines NAME: VALUE of svFSI or svSolver, with blocks in braces.
DeckEntry parse_inp(const std::string& text, const std::string& file);
/// svMultiPhysics's. The value of a block is its name, type or model.
DeckEntry parse_deck_xml(const std::string& text, const std::string& file);

/// An outlet of SimVascular's rcrt.dat.
struct StoredWindkessel {
  std::string name;                           ///< Often empty.
  std::array<double, 3> values;               ///< Rp, C and Rd.
  std::vector<std::array<double, 2>> distal;  ///< Times and pressures.
};
std::vector<StoredWindkessel> parse_rcrt(const std::string& text, const std::string& file);

}  // namespace intima
