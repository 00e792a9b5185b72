#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>

#include "intima/core/error.h"
#include "intima/core/text.h"
#include "intima/importers/openbf/openbf.h"

namespace intima {
namespace {

class YamlDeck {
 public:
  explicit YamlDeck(std::string file) : file_(std::move(file)) {}

  std::string origin(const YAML::Mark& mark) const {
    return fmt::format("{}:{}", file_, std::max(mark.line, 0) + 1);
  }

  void add_inside(const YAML::Node& node, int depth, DeckEntry& entry) {
    // An alias may hold itself, or many copies of one that does the same.
    if (depth > deepest || ++count_ > most_entries)
      entry.refuse(fmt::format(
          "the file nests over {} deep, or has over {} entries. Write it out more plainly.",
          deepest, most_entries));
    if (node.IsScalar()) entry.value = node.Scalar();
    if (!node.IsMap() && !node.IsSequence()) return;
    std::vector<DeckEntry> merged;
    for (const auto& item : node) {
      const YAML::Node value = node.IsMap() ? item.second : static_cast<const YAML::Node&>(item);
      DeckEntry inner{node.IsMap() ? item.first.Scalar() : "item", "",
                      origin((node.IsMap() ? item.first : value).Mark())};
      add_inside(value, depth + 1, inner);
      if (inner.name == "<<")
        merged = std::move(inner.inside);
      else
        entry.inside.push_back(std::move(inner));
    }
    for (DeckEntry& inner : merged)
      if (std::none_of(entry.inside.begin(), entry.inside.end(),
                       [&](const DeckEntry& own) { return own.name == inner.name; }))
        entry.inside.push_back(std::move(inner));
  }

 private:
  static constexpr int deepest = 10;
  static constexpr int most_entries = 1000000;

  std::string file_;
  int count_ = 0;
};

}  // namespace

DeckEntry parse_yaml(const std::string& text, const std::string& file) {
  YamlDeck reader(file);
  DeckEntry deck{"", "", file};
  try {
    reader.add_inside(YAML::Load(text), 0, deck);
  } catch (const YAML::Exception& error) {
    throw InputError(
        fmt::format("{}: its YAML is damaged: {}. Correct it, and indent with blanks alone.",
                    reader.origin(error.mark), printable(error.msg)));
  }
  return deck;
}

}  // namespace intima
