#include "intima/importers/keywords.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "intima/core/text.h"

namespace intima {
namespace {

class KeywordCheck {
 public:
  explicit KeywordCheck(const Vocabulary& vocabulary) : vocabulary_(vocabulary) {}

  void check_inside(const DeckEntry& block, bool is_inert) {
    std::vector<const Keywords*> own;
    for (const Keywords& keywords : vocabulary_.blocks)
      if (lists(keywords.blocks, block.name)) own.push_back(&keywords);
    if (own.empty() && is_inert) return;
    for (const DeckEntry& entry : block.inside) check_entry(entry, own);
  }

 private:
  std::string plain(std::string_view name) const {
    return vocabulary_.exact ? std::string(name) : key_of(name);
  }

  bool lists(const std::string& list, const std::string& name) {
    const auto [words, fresh] = sets_.try_emplace(&list);
    if (fresh)
      for (const std::string_view word : split(list, '|')) words->second.insert(plain(word));
    return words->second.contains(plain(name));
  }

  static bool is_harmless(const DeckEntry& entry, const std::string& harmless) {
    if (harmless == "false") return !entry.flag();
    if (!parse_number(harmless)) return !harmless.empty() && entry.value == harmless;
    const std::vector<double> numbers = entry.numbers();
    return std::count(numbers.begin(), numbers.end(), *parse_number(harmless)) ==
           std::ssize(numbers);
  }

  void check_entry(const DeckEntry& entry, const std::vector<const Keywords*>& own) {
    if (key_of(entry.name).empty()) entry.refuse("this entry has no name. Correct the line.");
    std::string known;
    for (const Keywords* keywords : own) {
      if (lists(keywords->translated, entry.name)) return check_inside(entry, false);
      if (lists(keywords->inert, entry.name)) return check_inside(entry, true);
      known += fmt::format("{}|{}|", keywords->translated, keywords->inert);
      for (const auto& [names, harmless, subject] : keywords->refused) {
        known += names + "|";
        if (!lists(names, entry.name)) continue;
        if (is_harmless(entry, harmless)) return;
        entry.refuse(
            fmt::format("Intima has no equivalent of {}. To import the rest, remove it.", subject));
      }
    }
    std::vector<std::string> names;
    for (const std::string_view name : split(known, '|'))
      if (!name.empty()) names.emplace_back(name);
    entry.refuse(
        fmt::format("this is no keyword of {} in this place, so its effect is not known. {}",
                    vocabulary_.program,
                    names.empty() ? "Remove it."
                                  : fmt::format("Did you mean {}? Correct it, or remove it.",
                                                in_quotes(nearest(entry.name, names)))));
  }

  const Vocabulary& vocabulary_;
  std::map<const std::string*, std::set<std::string>> sets_;
};

}  // namespace

void Vocabulary::check(const DeckEntry& deck) const {
  KeywordCheck(*this).check_inside(deck, false);
}

}  // namespace intima
