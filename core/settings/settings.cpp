#include "intima/core/settings/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "intima/core/text.h"

namespace intima {
namespace {

constexpr std::size_t most_messages = 12;

/// Keys of a list of tables are declared as "probe[].name".
std::string declared_name(const std::string& name) {
  const auto open = name.find('[');
  const auto close = name.find(']');
  if (open == std::string::npos || close == std::string::npos || close < open) return name;
  return name.substr(0, open + 1) + name.substr(close);
}

std::string section_of(const std::string& name) {
  const auto dot = name.rfind('.');
  return dot == std::string::npos ? "" : name.substr(0, dot);
}

std::string last_part(const std::string& name) {
  return name.substr(name.rfind('.') + 1);
}

std::string first_part(const std::string& name) {
  return name.substr(0, name.find('.'));
}

std::string without_table(const std::string& name) {
  return first_part(name) + "." + last_part(name);
}

std::map<std::string, std::map<std::string, std::string>> named_tables_of(
    const Document& document) {
  std::map<std::string, std::map<std::string, std::string>> tables;
  const auto add = [&](const std::string& key, const std::string& origin) {
    if (const std::string name = table_name(key); !name.empty())
      tables[first_part(key)].try_emplace(name, origin);
  };
  for (const auto& [name, origin] : document.sections()) {
    // [outlet.a.b] is for the outlet "a.b", and makes no table for "a".
    const auto inner = document.sections().lower_bound(name + ".");
    if (inner == document.sections().end() || !inner->first.starts_with(name + "."))
      add(name + ".", origin);
  }
  for (const auto& [name, entry] : document.entries()) add(name, entry.origin);
  return tables;
}

}  // namespace

std::string table_name(const std::string& name) {
  const auto first = name.find('.');
  const auto last = name.rfind('.');
  if (first == last || name.find('[') != std::string::npos) return "";
  return name.substr(first + 1, last - first - 1);
}

UnitSystem units_of(const Document& document) {
  try {
    const Value word = Key("units", "").choice({"cgs"}).checked(document.value("units"), {});
    return word.is("cgs") ? UnitSystem::cgs : UnitSystem::si;
  } catch (const InputError&) {
    return UnitSystem::si;
  }
}

Settings::Settings(Document document, Keys keys)
    : document_(std::move(document)),
      keys_(std::move(keys)),
      named_tables_(named_tables_of(document_)) {
  for (std::size_t i = 0; i < keys_.size(); ++i) key_numbers_.emplace(keys_[i].name(), i);
  units_ = units_of(document_);
  std::multimap<int, std::string> mistakes;
  std::vector<std::string> suggested;
  for (const auto& [name, entry] : document_.entries()) {
    try {
      values_[name] = validated(name, entry);
    } catch (const InputError& error) {
      mistakes.emplace(entry.line, place(name) + error.what());
      suggested.push_back(find_key(name) == nullptr ? unknown_key_advice(name) : "");
    }
  }
  for (const auto& [section, origin] : document_.sections()) {
    const std::string prefix = declared_name(section) + ".";
    const auto inside = document_.entries().lower_bound(section + ".");
    const bool empty =
        inside == document_.entries().end() || !inside->first.starts_with(section + ".");
    const bool named = !table_name(section + ".").empty() && has_named_tables(first_part(section));
    if (empty && !named && std::none_of(keys_.begin(), keys_.end(), [&](const Key& key) {
          return key.name().starts_with(prefix);
        }))
      mistakes.emplace(
          0, fmt::format("{}: [{}]: unknown section. Remove it; `intima keys` lists the sections.",
                         origin, printable(section)));
  }
  const auto is_suggested = [&](const std::string& name) {
    return std::any_of(suggested.begin(), suggested.end(), [&](const std::string& advice) {
      return advice.find(name + "?") != std::string::npos;
    });
  };
  const auto is_needed = [&](const Key& key) {
    if (key.is_per_name() && !tables_in(first_part(key.name())).empty()) return false;
    for (const auto& [other, word] : key.exemptions())
      if (word.empty()
              ? document_.entries().contains(other)
              : has(other) && (values_.at(other).is(word) || values_.at(other).toml() == word))
        return false;
    return key.is_required();
  };
  for (const Key& key : keys_)
    for (const auto& name : is_needed(key) ? instances(key) : std::vector<std::string>())
      if (!document_.entries().contains(name) && !is_suggested(key.name()))
        mistakes.emplace(std::numeric_limits<int>::max(),
                         fmt::format("{}missing. Add it, as {}. {}", place(name),
                                     key.describe_type(), key.help()));
  if (mistakes.empty()) return;
  std::vector<std::string> messages;
  for (const auto& [line, message] : mistakes)
    if (messages.size() < most_messages) messages.push_back(message);
  if (mistakes.size() > most_messages)
    messages.push_back(fmt::format("... and {} more.", mistakes.size() - most_messages));
  throw InputError(join(messages, "\n"));
}

Value Settings::validated(const std::string& name, const Document::Entry& entry) const {
  const Key* key = find_key(name);
  if (key == nullptr) throw InputError("unknown key. " + unknown_key_advice(name));
  if (const auto open = name.find('['); open != std::string::npos) {
    const auto index = parse_number(name.substr(open + 1, name.find(']') - open - 1));
    if (!index || *index < 0 || *index >= count(name.substr(0, open)))
      throw InputError("there is no such table. Number the tables from 0, without gaps.");
  }
  Value value = key->checked(entry.value, units_);
  if (!key->is_path()) return value;
  std::filesystem::path file = document_.file().parent_path() / value.text();
  std::error_code error;
  // A path typed on the command line may also be relative to where it was typed.
  if (entry.overridden && !std::filesystem::exists(file, error) &&
      std::filesystem::exists(value.text(), error))
    file = value.text();
  if (!std::filesystem::is_regular_file(file, error) &&
      !(key->takes_folder() && std::filesystem::is_directory(file, error)))
    throw InputError(
        fmt::format("there is no file {}. Correct the path; it is relative to the case file.",
                    in_quotes(file.string())));
  return std::filesystem::canonical(file).string();
}

std::string Settings::unknown_key_advice(const std::string& name) const {
  std::vector<std::string> names;
  std::vector<std::string> elsewhere;
  for (const Key& key : keys_) {
    if (key.name() == section_of(name) + "[]." + last_part(name))
      return fmt::format("Write [[{0}]] with double brackets, or {0}[0].{1} with --set.",
                         section_of(name), last_part(name));
    if (last_part(key.name()) == last_part(name)) elsewhere.push_back(key.name());
    names.push_back(key.name());
  }
  const bool named = !table_name(name).empty() && has_named_tables(first_part(name));
  return fmt::format("Did you mean {}? `intima keys` lists them all.",
                     nearest(named ? without_table(name) : declared_name(name),
                             elsewhere.empty() ? names : elsewhere));
}

std::vector<std::string> Settings::instances(const Key& key) const {
  const auto open = key.name().find('[');
  if (open == std::string::npos) {
    std::vector<std::string> names = {key.name()};
    if (!key.is_per_name()) return names;
    const std::string section = first_part(key.name());
    for (const auto& [table, origin] : tables_in(section))
      names.push_back(fmt::format("{}.{}.{}", section, table, last_part(key.name())));
    return names;
  }
  std::vector<std::string> names(count(key.name().substr(0, open)), key.name());
  for (std::size_t i = 0; i < names.size(); ++i) names[i].insert(open + 1, std::to_string(i));
  return names;
}

int Settings::count(const std::string& list) const {
  for (int n = 0;; ++n) {
    const std::string table = fmt::format("{}[{}]", list, n);
    const auto entry = document_.entries().lower_bound(table);
    if (!document_.sections().contains(table) &&
        (entry == document_.entries().end() || !entry->first.starts_with(table)))
      return n;
  }
}

bool Settings::has_named_tables(const std::string& section) const {
  return std::any_of(keys_.begin(), keys_.end(), [&](const Key& key) {
    return key.is_per_name() && first_part(key.name()) == section;
  });
}

const std::map<std::string, std::string>& Settings::tables_in(const std::string& section) const {
  static const std::map<std::string, std::string> none;
  const auto found = named_tables_.find(section);
  return found == named_tables_.end() ? none : found->second;
}

std::map<std::string, std::string> Settings::named_tables(const std::string& section) const {
  return tables_in(section);
}

std::vector<std::string> Settings::sections_for(const std::string& section,
                                                const std::vector<std::string>& names) const {
  const auto& tables = tables_in(section);
  const std::set<std::string> known(names.begin(), names.end());
  for (const auto& [table, origin] : tables)
    if (!known.contains(table))
      throw InputError(fmt::format(
          "{0}: [{1}.{2}]: there is no {1} of this name. {3}", origin, section, printable(table),
          names.empty() ? "Remove the table."
                        : fmt::format("There are: {}. Name one of them, or write plain [{}].",
                                      join_some(names), section)));
  std::vector<std::string> sections;
  sections.reserve(names.size());
  for (const auto& name : names)
    sections.push_back(tables.contains(name) ? fmt::format("{}.{}", section, name) : section);
  return sections;
}

const Key* Settings::find_key(const std::string& name) const {
  if (const auto found = key_numbers_.find(declared_name(name)); found != key_numbers_.end())
    return &keys_[found->second];
  const auto plain = key_numbers_.find(table_name(name).empty() ? "" : without_table(name));
  return plain != key_numbers_.end() && keys_[plain->second].is_per_name() ? &keys_[plain->second]
                                                                           : nullptr;
}

std::string Settings::holder(const std::string& name) const {
  if (table_name(name).empty() || document_.entries().contains(name)) return name;
  const Key* key = find_key(name);
  return key != nullptr && key->is_per_name() ? key->name() : name;
}

const Key& Settings::key(const std::string& name) const {
  const Key* key = find_key(name);
  if (key == nullptr) throw std::logic_error("the key " + name + " is read but not declared");
  return *key;
}

const Value& Settings::value(const std::string& name) const {
  const std::string held = holder(name);
  const auto given = values_.find(held);
  const bool open = given == values_.end() || given->second.is("auto");
  const Value& found = open && defaults_.contains(held) ? defaults_.at(held)
                       : given != values_.end()         ? given->second
                                                        : key(name).default_value();
  if (found.empty())
    refuse(name,
           fmt::format("missing. Add it, as {}. {}", key(name).describe_type(), key(name).help()));
  used_.emplace(held, found);
  return found;
}

void Settings::prefer(const std::string& name, Value value) const {
  defaults_[name] = std::move(value);
  if (used_.erase(name) > 0) this->value(name);
}

std::vector<double> Settings::numbers(const std::string& name) const {
  std::vector<double> numbers;
  for (const Value& item : value(name).list()) numbers.push_back(item.number());
  return numbers;
}

double Settings::number_or(const std::string& name, double chosen) const {
  if (!is_auto(name)) return number(name);
  choose(name, chosen);
  return chosen;
}

double Settings::quantity(const std::string& name, Dimension dimension) const {
  const Value& given = value(name);
  if (given.is_number()) return given.number();
  return at_key(name, [&] {
    return key(name).checked(parse_quantity(given.text(), dimension, units_), units_).number();
  });
}

std::string Settings::one_of(const std::vector<std::string>& names) const {
  std::map<int, std::vector<std::string>> by_precedence = {{0, {}}};
  for (const auto& name : names)
    if (has(name))
      by_precedence[(holder(name) == name ? 2 : 0) +
                    (document_.entries().at(holder(name)).overridden ? 1 : 0)]
          .push_back(name);
  const std::vector<std::string>& given = by_precedence.rbegin()->second;
  if (given.size() > 1)
    refuse(given[1], fmt::format("{} is given as well. Keep one of the two.", holder(given[0])));
  return given.empty() ? "" : given[0];
}

std::string Settings::place(const std::string& name) const {
  const std::string shown = has(name) ? holder(name) : name;
  return fmt::format("{}: {}: ", document_.origin(shown), printable(shown));
}

void Settings::refuse(const std::string& name, const std::string& message) const {
  throw InputError(place(name) + message);
}

void Settings::warn(const std::string& name, const std::string& message) const {
  const std::string warning =
      fmt::format("{}: {}", printable(has(name) ? holder(name) : name), message);
  if (std::find(warnings_.begin(), warnings_.end(), warning) == warnings_.end())
    warnings_.push_back(warning);
}

std::vector<std::string> Settings::unused() const {
  std::vector<std::string> names;
  for (const auto& [name, value] : values_)
    if (!used_.contains(name)) names.push_back(name);
  return names;
}

std::string Settings::toml() const {
  std::vector<std::string> order = {""};
  std::map<std::string, std::string> bodies;
  for (const Key& key : keys_) {
    for (const auto& name : instances(key)) {
      if (!used_.contains(name)) continue;
      const std::string section = section_of(name);
      if (!section.empty() && !bodies.contains(section)) order.push_back(section);
      bodies[section] += fmt::format("{} = {}\n", last_part(name), used_.at(name).toml());
    }
  }
  // A table without keys of its own still says what its face or node is.
  for (const auto& [section, tables] : named_tables_)
    for (const auto& [table, origin] : tables)
      if (const std::string name = fmt::format("{}.{}", section, table); !bodies.contains(name))
        order.push_back(name);
  std::string text;
  for (const auto& section : order) {
    if (section.find('[') != std::string::npos)
      text += fmt::format("\n[[{}]]\n", section.substr(0, section.find('[')));
    else if (const std::string table = table_name(section + "."); !table.empty())
      text += fmt::format("\n[{}.{}]\n", first_part(section), toml_key(table));
    else if (!section.empty())
      text += fmt::format("\n[{}]\n", section);
    text += bodies[section];
  }
  return text;
}

}  // namespace intima
