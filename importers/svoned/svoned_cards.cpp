#include "intima/importers/svoned/svoned_cards.h"

#include <fmt/format.h>

#include <algorithm>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/importers/svoned/svoned.h"

namespace intima {

// From main.cxx of svOneDSolver.
const Vocabulary& svoned_keywords() {
  static const Vocabulary vocabulary = {
      "svOneDSolver",
      {{"", "NODE|JOINT|JOINTINLET|JOINTOUTLET|SEGMENT|MATERIAL|DATATABLE|SOLVEROPTIONS|INCLUDE",
        "MODEL|OUTPUT"}}};
  return vocabulary;
}

std::vector<std::string> card_words(std::string_view line) {
  std::string text(line.substr(0, line.find('#')));
  std::replace(text.begin(), text.end(), ',', ' ');
  const std::vector<std::string_view> words = split_on_blanks(text);
  return {words.begin(), words.end()};
}

void Card::refuse(const std::string& message) const {
  throw InputError(fmt::format("{}: {}: {}", origin, printable(words[0]), message));
}

const std::string& Card::word(std::size_t index, const char* meaning) const {
  if (index >= words.size()) refuse(fmt::format("the line ends before {}. Add it.", meaning));
  return words[index];
}

std::string Card::choice(std::size_t index, const char* meaning) const {
  return lower_case(word(index, meaning));
}

double Card::number(std::size_t index, const char* meaning) const {
  const auto value = parse_number(word(index, meaning));
  if (!value) refuse(fmt::format("{} is no number. Give {}.", in_quotes(words[index]), meaning));
  return *value;
}

double Card::positive(std::size_t index, const char* meaning) const {
  if (!(number(index, meaning) > 0))
    refuse(fmt::format("{} must be above 0. Correct it.", meaning));
  return number(index, meaning);
}

Cards::Cards(const std::string& text, const std::string& file)
    : folder_(std::filesystem::path(file).parent_path()) {
  add_text(text, file);
}

void Cards::add_card(Card card) {
  static const std::map<std::string, std::size_t> most_words = {
      {"node", 5},      {"joint", 5},          {"segment", 17},
      {"material", 10}, {"solveroptions", 10}, {"datatable", 3}};
  const std::string kind = lower_case(card.words[0]);
  if (const auto most = most_words.find(kind);
      most != most_words.end() && card.words.size() > most->second)
    card.refuse(fmt::format(
        "it has {} words, and takes {}. Remove the others, or write decimals with a point.",
        card.words.size(), most->second));
  if (kind == "datatable" && card.choice(2, "LIST") != "list")
    card.refuse("a table's only type is LIST. Write that.");
  std::vector<Card>& known = cards_[kind];
  const bool is_named = kind == "node" || kind == "material" || kind == "datatable" ||
                        kind == "jointinlet" || kind == "jointoutlet";
  if (is_named &&
      !by_name_.emplace(std::array{kind, card.word(1, "its name")}, known.size()).second)
    card.refuse(fmt::format("another is called {}. Rename one.", in_quotes(card.words[1])));
  known.push_back(std::move(card));
}

void Cards::add_text(const std::string& text, const std::string& file) {
  Card* table = nullptr;
  DeckEntry kinds;
  std::vector<Card> included;
  for (int line = 0; const std::string_view content : split(text, '\n')) {
    Card card{card_words(content), fmt::format("{}:{}", file, ++line)};
    if (card.words.empty()) continue;
    const std::string kind = lower_case(card.words[0]);
    if (table != nullptr && kind == "enddatatable") {
      if (table->rows.empty()) table->refuse("this table has no rows. Add some, or remove it.");
      table = nullptr;
    } else if (table != nullptr) {
      if (!parse_number(kind))
        table->refuse(fmt::format("it is not closed before line {}. Add ENDDATATABLE.", line));
      for (std::size_t i = 0; i < card.words.size(); i += 2)
        table->rows.push_back(
            {card.number(i, "a time"), card.number(i + 1, "a value"), card.origin});
    } else {
      kinds.inside.push_back({card.words[0], "", card.origin});
      if (kind == "include")
        included.push_back(std::move(card));
      else
        add_card(std::move(card));
      if (kind == "datatable") table = &cards_[kind].back();
    }
  }
  if (table != nullptr) table->refuse("it is not closed. Add ENDDATATABLE.");
  svoned_keywords().check(kinds);
  for (const Card& card : included) {
    const DeckEntry wanted{card.words[0], card.word(2, "TRUE or FALSE"), card.origin};
    if (!wanted.flag()) continue;
    const std::filesystem::path other = includes_.open(wanted, folder_, card.words[1]);
    add_text(read_data(other), other.string());
  }
}

const std::vector<Card>& Cards::all(const std::string& kind) const {
  static const std::vector<Card> none;
  const auto found = cards_.find(kind);
  return found == cards_.end() ? none : found->second;
}

const Card* Cards::find(const std::string& kind, const std::string& name) const {
  const auto found = by_name_.find({kind, name});
  if (found == by_name_.end()) return nullptr;
  const Card& card = all(kind)[found->second];
  card.used = true;
  return &card;
}

const Card& Cards::named(const std::string& kind, const Card& user, std::size_t index) const {
  const Card* card = find(kind, user.word(index, "a name"));
  if (card == nullptr)
    user.refuse(fmt::format("there is no {} called {}. Add it, or correct the name.", kind,
                            in_quotes(user.words[index])));
  return *card;
}

std::vector<std::string> Cards::unused() const {
  std::vector<std::string> found;
  for (const auto& [kind, cards] : cards_)
    for (const Card& card : cards)
      if (!card.used)
        found.push_back(fmt::format("{}: {}", card.origin.substr(card.origin.rfind('/') + 1),
                                    printable(join(card.words, " "))));
  return found;
}

}  // namespace intima
