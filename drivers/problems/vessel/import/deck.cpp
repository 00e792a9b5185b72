#include "intima/drivers/problems/vessel/import/deck.h"

#include <boost/property_tree/detail/rapidxml.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/word_reader.h"

namespace intima {
namespace {

constexpr std::size_t deepest_block = 20;

/// "Shear-rate tensor exponent (a)" and "Shear_rate_tensor_exponent" come to the same.
std::string key_of(const std::string& name) {
  std::string key = lower_case(name.substr(0, name.find('(')));
  std::replace_if(
      key.begin(), key.end(), [](char letter) { return letter == '_' || letter == '-'; }, ' ');
  return fmt::format("{}", fmt::join(split_on_blanks(key), " "));
}

std::string unquoted(std::string_view text) {
  text = trim(text);
  const bool quoted =
      text.size() > 1 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
  return std::string(quoted ? text.substr(1, text.size() - 2) : text);
}

void add_unused(const DeckEntry& entry, const std::string& path, std::vector<std::string>& found) {
  for (const DeckEntry& inner : entry.inside) {
    const std::string name = path + printable(inner.name);
    if (!inner.used)
      found.push_back(fmt::format("{}: {}{}{}", inner.origin.substr(inner.origin.rfind('/') + 1),
                                  name, inner.value.empty() ? "" : " = ", printable(inner.value)));
    add_unused(inner, inner.used ? "" : name + " / ", found);
  }
}

/// The parser under Boost's property tree works in place, so each name's address tells its line.
namespace rapidxml = boost::property_tree::detail::rapidxml;

class XmlDeck {
 public:
  XmlDeck(std::string text, std::string file) : text_(std::move(text)), file_(std::move(file)) {
    for (auto at = text_.find('\n'); at != std::string::npos; at = text_.find('\n', at + 1))
      line_ends_.push_back(&text_[at]);
  }

  DeckEntry parse() {
    // The parser calls itself for each level.
    if (std::count(text_.begin(), text_.end(), '<') > most_tags)
      throw InputError(
          fmt::format("{}: it has over {} tags. Give a smaller one.", file_, most_tags));
    const auto document = std::make_unique<rapidxml::xml_document<>>();
    try {
      document->parse<rapidxml::parse_validate_closing_tags>(text_.data());
    } catch (const rapidxml::parse_error& error) {
      throw InputError(fmt::format("{}: its XML is damaged: {}. Correct it.",
                                   origin(error.where<char>()), error.what()));
    }
    DeckEntry deck{"", "", file_};
    if (document->first_node() != nullptr) add_inside(*document->first_node(), 0, deck);
    return deck;
  }

 private:
  static constexpr int most_tags = 20000;

  std::string origin(const char* place) const {
    return fmt::format(
        "{}:{}", file_,
        std::lower_bound(line_ends_.begin(), line_ends_.end(), place) - line_ends_.begin() + 1);
  }

  void add_inside(const rapidxml::xml_node<>& node, std::size_t depth, DeckEntry& entry) const {
    if (depth > deepest_block) entry.refuse("the blocks nest too deeply. Close some.");
    for (const auto* child = node.first_node(); child != nullptr; child = child->next_sibling()) {
      if (child->type() != rapidxml::node_element) continue;
      DeckEntry inner{child->name(), unquoted(child->value()), origin(child->name())};
      for (const auto* given = child->first_attribute(); given != nullptr;
           given = given->next_attribute()) {
        if (inner.value.empty())
          inner.value = trim(given->value());
        else
          inner.inside.push_back({given->name(), given->value(), inner.origin});
      }
      const bool general = inner.name == "GeneralSimulationParameters";
      add_inside(*child, depth + 1, general ? entry : inner);
      if (!general) entry.inside.push_back(std::move(inner));
    }
  }

  std::string text_;
  std::string file_;
  std::vector<const char*> line_ends_;
};

}  // namespace

std::vector<const DeckEntry*> DeckEntry::find_all(const std::string& key) const {
  std::vector<const DeckEntry*> found;
  for (const DeckEntry& inner : inside) {
    if (key_of(inner.name) != key) continue;
    inner.used = true;
    found.push_back(&inner);
  }
  return found;
}

const DeckEntry* DeckEntry::find(const std::string& key) const {
  const std::vector<const DeckEntry*> found = find_all(key);
  if (found.size() > 1)
    found[1]->refuse(fmt::format("it is given at {} too. Remove one.", found[0]->origin));
  return found.empty() ? nullptr : found[0];
}

const DeckEntry& DeckEntry::need(const std::string& key) const {
  const DeckEntry* found = find(key);
  if (found == nullptr) refuse(fmt::format("it lacks \"{}\". Add that.", key));
  return *found;
}

std::vector<double> DeckEntry::numbers() const {
  std::string text = value;
  std::replace_if(
      text.begin(), text.end(),
      [](char letter) { return letter == '(' || letter == ')' || letter == ','; }, ' ');
  std::vector<double> found;
  for (const std::string_view word : split_on_blanks(text)) {
    const std::optional<double> number = parse_number(word);
    if (!number || std::abs(*number) > 1e100)
      refuse(fmt::format("{} is not a number. Correct it.", in_quotes(word)));
    found.push_back(*number);
  }
  return found;
}

double DeckEntry::number() const {
  const std::vector<double> found = numbers();
  if (found.size() != 1) refuse(fmt::format("{} is not one number. Correct it.", in_quotes(value)));
  return found[0];
}

bool DeckEntry::is(const std::string& word) const {
  return lower_case(value).starts_with(word);
}

bool DeckEntry::flag() const {
  if (is("t") || is("1") || is(".t") || is("y")) return true;
  if (is("f") || is("0") || is(".f") || is("n")) return false;
  refuse(fmt::format("{} is neither true nor false. Correct it.", in_quotes(value)));
}

void DeckEntry::refuse(const std::string& message) const {
  throw InputError(
      fmt::format("{}: {}{}{}", origin, printable(name), name.empty() ? "" : ": ", message));
}

std::vector<std::string> DeckEntry::unused() const {
  std::vector<std::string> found;
  add_unused(*this, "", found);
  return found;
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

DeckEntry parse_deck_xml(const std::string& text, const std::string& file) {
  return XmlDeck(text, file).parse();
}

std::vector<StoredWindkessel> parse_rcrt(const std::string& text, const std::string& file) {
  WordReader reader(text, file);
  reader.whole(0, 1e6, "a count of rows");
  std::vector<StoredWindkessel> outlets;
  while (!reader.ahead().empty()) {
    StoredWindkessel& outlet = outlets.emplace_back();
    const int rows = reader.whole(1, 1e6, "a count of rows");
    if (!parse_number(WordReader(reader).word())) outlet.name = reader.word();
    for (double& value : outlet.values) value = reader.number("a resistance or a compliance");
    for (int row = 0; row < rows; ++row)
      outlet.distal.push_back({reader.number("a time"), reader.number("a pressure")});
  }
  return outlets;
}

}  // namespace intima
