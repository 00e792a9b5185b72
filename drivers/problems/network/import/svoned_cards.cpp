#include "intima/drivers/problems/network/import/svoned_cards.h"

#include <fmt/format.h>

#include <algorithm>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {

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

Cards::Cards(const std::string& text, const std::string& file) {
  Card* table = nullptr;
  for (int line = 0; const std::string_view content : split(text, '\n')) {
    Card card{{}, fmt::format("{}:{}", file, ++line)};
    for (const auto word : split_on_blanks(content.substr(0, content.find('#'))))
      card.words.emplace_back(word);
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
    } else if (kind == "include" && card.choice(2, "TRUE or FALSE") == "true") {
      card.refuse("other files are not read. Put that file's lines in place of this one.");
    } else {
      std::vector<Card>& known = cards_[kind];
      const bool is_named = kind == "node" || kind == "material" || kind == "datatable" ||
                            kind == "jointinlet" || kind == "jointoutlet";
      if (is_named &&
          !by_name_.emplace(std::array{kind, card.word(1, "its name")}, known.size()).second)
        card.refuse(fmt::format("another is called {}. Rename one.", in_quotes(card.words[1])));
      known.push_back(std::move(card));
      if (kind == "datatable") table = &known.back();
    }
  }
  if (table != nullptr) table->refuse("it is not closed. Add ENDDATATABLE.");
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
