#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "intima/importers/deck.h"

namespace intima {

/// Commas part words as blanks do.
std::vector<std::string> card_words(std::string_view line);

/// A line of svOneDSolver's input, with the rows of its table if it starts one. Its words count
/// from 0, which is its kind. Each reading throws InputError, with the line.
struct Card {
  struct Row {
    double time = 0;
    double value = 0;
    std::string origin;
  };

  const std::string& word(std::size_t index, const char* meaning) const;
  /// In lower case.
  std::string choice(std::size_t index, const char* meaning) const;
  double number(std::size_t index, const char* meaning) const;
  double positive(std::size_t index, const char* meaning) const;
  [[noreturn]] void refuse(const std::string& message) const;

  std::vector<std::string> words;
  std::string origin;
  std::vector<Row> rows;
  mutable bool used = false;
};

/// All cards of a file and of those that it includes, by their kind in lower case.
class Cards {
 public:
  Cards(const std::string& text, const std::string& file);

  const std::vector<Card>& all(const std::string& kind) const;
  /// The one whose name `user` gives as its word `index`. Marks it as used.
  const Card& named(const std::string& kind, const Card& user, std::size_t index) const;
  /// The same, or null.
  const Card* find(const std::string& kind, const std::string& name) const;
  std::vector<std::string> unused() const;

 private:
  void add_text(const std::string& text, const std::string& file);
  void add_card(Card card);

  std::filesystem::path folder_;
  Includes includes_;
  std::map<std::string, std::vector<Card>> cards_;
  std::map<std::array<std::string, 2>, std::size_t> by_name_;
};

}  // namespace intima
