#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "intima/core/word_reader.h"

// All that reads throws InputError, with the line.
namespace intima {

constexpr std::uintmax_t largest_deck = 10000000;

/// A name in lower case, with blanks between its words. "Shear-rate tensor exponent (a)" and
/// "Shear_rate_tensor_exponent" come to the same.
std::string key_of(std::string_view name);

/// An entry of another solver's input, with those inside it. Finding an entry marks it as used.
struct DeckEntry {
  /// `key` is as key_of() gives it. Null if there is none.
  const DeckEntry* find(const std::string& key) const;
  std::vector<const DeckEntry*> find_all(const std::string& key) const;
  const DeckEntry& need(const std::string& key) const;
  double number_or(const std::string& key, double otherwise) const;

  double number() const;
  double positive() const;
  int whole(int lowest, int highest) const;
  std::vector<double> numbers() const;
  bool flag() const;
  /// Each choice is its names, parted by |. Returns the first name of the one that the value is.
  std::string choice(const std::vector<std::string>& choices) const;
  [[noreturn]] void refuse(const std::string& message) const;
  /// "FILE:LINE: NAME = VALUE" for each entry inside that nothing has found.
  std::vector<std::string> unused() const;

  std::string name;
  std::string value;
  std::string origin;  ///< "FILE:LINE".
  std::vector<DeckEntry> inside;
  bool replaces = false;  ///< Whether its program lets it override an earlier one of its name.
  mutable bool used = false;
};

/// Counts the files that a deck includes, which may include themselves.
class Includes {
 public:
  std::filesystem::path open(const DeckEntry& entry, const std::filesystem::path& folder,
                             std::string name);

 private:
  int count_ = 0;
  std::uintmax_t bytes_ = 0;
};

/// A deck that was written on Windows parts its folders with backslashes.
std::string with_forward_slashes(std::string name);
bool is_file(const std::filesystem::path& path);
/// The text of a file that a deck names.
std::string read_data(const std::filesystem::path& file);
/// Rows of a rising time and a value: this many, or if that is 0, all that follow.
std::vector<std::array<double, 2>> read_course(WordReader& reader, int count);

}  // namespace intima
