#include <fmt/format.h>

#include "intima/core/text.h"
#include "intima/core/xml.h"
#include "intima/importers/simvascular/simvascular.h"

namespace intima {
namespace {

constexpr std::size_t deepest_block = 20;

std::string unquoted(std::string_view text) {
  text = trim(text);
  const bool quoted =
      text.size() > 1 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
  return std::string(quoted ? text.substr(1, text.size() - 2) : text);
}

class XmlDeck {
 public:
  explicit XmlDeck(std::filesystem::path folder) : folder_(std::move(folder)) {}

  void add_file(const std::string& text, const std::string& file, DeckEntry& entry) {
    add_inside(parse_xml(text, file).front(), file, entry);
  }

 private:
  void add_inside(const XmlTag& tag, const std::string& file, DeckEntry& entry) {
    for (const XmlTag& child : tag.children) {
      DeckEntry inner{child.name, unquoted(child.text), fmt::format("{}:{}", file, child.line)};
      inner.replaces = true;
      if (child.name == "Include_xml") {
        const std::filesystem::path other = includes_.open(inner, folder_, inner.value);
        add_file(read_text(other, largest_deck), other.string(), entry);
        continue;
      }
      for (const auto& [name, value] : child.attributes) {
        if (inner.value.empty())
          inner.value = trim(value);
        else
          inner.inside.push_back({name, value, inner.origin});
      }
      const bool general = child.name == "GeneralSimulationParameters";
      add_inside(child, file, general ? entry : inner);
      if (!general) entry.inside.push_back(std::move(inner));
    }
  }

  std::filesystem::path folder_;
  Includes includes_;
};

}  // namespace

DeckEntry parse_deck_xml(const std::string& text, const std::filesystem::path& file) {
  DeckEntry deck{"", "", file.string()};
  XmlDeck(file.parent_path()).add_file(text, file.string(), deck);
  return deck;
}

DeckEntry parse_inp(const std::string& text, const std::string& file) {
  DeckEntry deck{"", "", file};
  std::vector<DeckEntry*> open = {&deck};
  for (int number = 0; std::string_view line : split(text, '\n')) {
    const DeckEntry here{"", "", fmt::format("{}:{}", file, ++number)};
    for (line = line.substr(0, line.find('#')); !line.empty();) {
      const std::string_view words = line.substr(0, line.find_first_of("{}"));
      const char brace = words.size() < line.size() ? line[words.size()] : ' ';
      line.remove_prefix(std::min(words.size() + 1, line.size()));
      std::vector<DeckEntry>& entries = open.back()->inside;
      if (const auto colon = words.find(':'); colon != std::string::npos)
        entries.push_back({std::string(trim(words.substr(0, colon))),
                           unquoted(words.substr(colon + 1)), here.origin});
      else if (!trim(words).empty())
        here.refuse(fmt::format("{} is not NAME: VALUE. Correct it, or start it with #.",
                                in_quotes(trim(words))));
      if (brace == '{' && (entries.empty() || open.size() > deepest_block))
        here.refuse("this { belongs to no entry. Remove it.");
      if (brace == '{') open.push_back(&entries.back());
      if (brace == '}' && open.size() == 1) here.refuse("this } closes no block. Remove it.");
      if (brace == '}') open.pop_back();
    }
  }
  if (open.size() > 1) open.back()->refuse("its block is not closed. Add a }.");
  return deck;
}

}  // namespace intima
