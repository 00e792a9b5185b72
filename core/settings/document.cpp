#include "intima/core/settings/document.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

constexpr std::uintmax_t largest_case = 40000000;

/// A date or a table inside a list becomes an empty value, which no key accepts.
Value to_value(const toml::node& node) {
  if (const auto* flag = node.as_boolean()) return flag->get();
  if (const auto* whole = node.as_integer()) return static_cast<double>(whole->get());
  if (const auto* real = node.as_floating_point()) return real->get();
  if (const auto* text = node.as_string()) return text->get();
  const auto* array = node.as_array();
  if (array == nullptr) return {};
  Value::List items;
  for (const toml::node& item : *array) items.push_back(to_value(item));
  return items;
}

/// The parser recurses once for each part of a dotted name, with no limit of its own.
void refuse_endless_names(const std::string& text, const std::string& file) {
  int line = 0;
  for (const auto content : split(text, '\n')) {
    ++line;
    int dots = 0;
    for (const char letter :
         content.substr(0, trim(content).starts_with('#') ? 0 : content.size())) {
      dots = letter == ',' || letter == '=' || letter == '(' || letter == '*'
                 ? 0
                 : dots + static_cast<int>(letter == '.');
      if (dots > 200)
        throw InputError(
            fmt::format("{}:{}: a name has over 200 dots. Write SECTION.KEY.", file, line));
    }
  }
}

/// A line as a keyboard would have typed it. What stands between quotes is left alone.
std::string retyped(std::string_view line) {
  std::string typed;
  char quote = 0;
  bool curly = false;
  for (std::size_t at = 0, size = 0; at < line.size(); at += size) {
    size = line[at] == '\\' && quote == '"' ? 2 : 1;
    while (at + size < line.size() && (line[at + size] & 0xC0) == 0x80) ++size;
    const std::string_view letter = line.substr(at, size);
    const std::string plain = plain_typography(letter);
    const bool closes = quote != 0 && plain == std::string{quote} && (curly || size == 1);
    typed += quote == 0 || closes ? plain : std::string(letter);
    if (closes) {
      quote = 0;
    } else if (quote == 0 && (plain == "\"" || plain == "'")) {
      quote = plain[0];
      curly = size > 1;
    }
  }
  return typed;
}

/// Valid TOML is taken as it is. Any other text may have come through a word processor.
toml::table parse_toml(const std::string& text, const std::string& file) {
  refuse_endless_names(text, file);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error&) {
    std::string typed;
    for (const auto line : split(text, '\n')) typed += retyped(line) + '\n';
    refuse_endless_names(typed, file);
    return toml::parse(without_code_fences(typed));
  }
}

}  // namespace

class DocumentBuilder {
 public:
  static void add(Document& document, const toml::table& table, const std::string& prefix) {
    for (const auto& [key, node] : table) {
      const std::string name = prefix + std::string(key.str());
      const int line = static_cast<int>(key.source().begin.line);
      if (node.is_table()) {
        add_section(document, node, name);
      } else if (node.is_array_of_tables()) {
        int index = 0;
        for (const toml::node& item : *node.as_array())
          add_section(document, item, fmt::format("{}[{}]", name, index++));
      } else {
        document.entries_[name] = {to_value(node),
                                   fmt::format("{}:{}", document.file_.string(), line), line};
      }
    }
  }

 private:
  static void add_section(Document& document, const toml::node& node, const std::string& name) {
    document.sections_[name] =
        fmt::format("{}:{}", document.file_.string(), node.source().begin.line);
    add(document, *node.as_table(), name + ".");
  }
};

Document Document::read(const std::filesystem::path& file) {
  return parse(read_text(file, largest_case), file);
}

Document Document::parse(const std::string& text, const std::filesystem::path& file) {
  Document document;
  document.file_ = file;
  try {
    DocumentBuilder::add(document, parse_toml(text, file.string()), "");
  } catch (const toml::parse_error& error) {
    const auto lines = split(text, '\n');
    const std::size_t line = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    throw InputError(
        fmt::format("{}:{}: {} is not valid TOML ({}). Write key = value once for each key, with "
                    "texts in straight quotes and decimals with a point.",
                    file.string(), line, in_quotes(trim(lines[line - 1])), error.description()));
  }
  return document;
}

Document Document::generated(const std::string& text, const std::string& name) {
  Document document = parse(text, name);
  document.has_lines_ = false;
  for (auto& [key, entry] : document.entries_) entry.origin = name;
  for (auto& [section, origin] : document.sections_) origin = name;
  return document;
}

void Document::set(const std::string& assignment, const std::string& origin) {
  const auto equals = assignment.find('=');
  const std::string name(trim(std::string_view(assignment).substr(0, equals)));
  if (equals == std::string::npos || name.empty())
    throw InputError(fmt::format("{} {}: write KEY=VALUE, such as time.step=1e-4.", origin,
                                 in_quotes(assignment)));
  const std::string text = decode_text(std::string(trim(assignment.substr(equals + 1))), origin);
  Document parsed;
  try {
    DocumentBuilder::add(parsed, parse_toml("value = " + text, origin), "");
  } catch (const toml::parse_error&) {
    const auto number = parse_number(text);  // TOML has no ".5" or "1.".
    parsed.entries_["value"].value = number ? Value(*number) : Value(text);
  }
  // A list replaces every table of that name: --set 'probe=[{name="a",x=1}]'.
  const auto in_list = [&](const auto& item) { return item.first.starts_with(name + "["); };
  const bool cleared = std::erase_if(entries_, in_list) > 0;
  std::erase_if(sections_, in_list);
  for (const auto& [key, entry] : parsed.entries_) {
    if (!key.starts_with("value"))
      throw InputError(fmt::format("{} {}: give one value.", origin, in_quotes(assignment)));
    if (cleared && entry.value.is_list() && entry.value.list().empty()) continue;
    entries_[name + key.substr(std::string_view("value").size())] = {entry.value, origin, 0, true};
  }
}

Value Document::value(const std::string& name) const {
  const auto entry = entries_.find(name);
  return entry == entries_.end() ? Value() : entry->second.value;
}

std::string Document::origin(const std::string& name) const {
  if (const auto entry = entries_.find(name); entry != entries_.end()) return entry->second.origin;
  const auto section = sections_.find(name.substr(0, name.rfind('.')));
  return section == sections_.end() ? file_.string() + (has_lines_ ? ":1" : "") : section->second;
}

}  // namespace intima
