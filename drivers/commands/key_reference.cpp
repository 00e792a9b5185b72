#include "intima/drivers/commands/key_reference.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>

#include <set>

#include "intima/core/text.h"
#include "intima/drivers/problem.h"

namespace intima {
namespace {

struct Group {
  std::string problem;
  std::string title;
  Keys keys;
};

std::string section_of(const Key& key) {
  const auto end = key.name().find_first_of(".[");
  return end == std::string::npos ? "" : key.name().substr(0, end);
}

std::string shown_name(const Key& key) {
  return boost::replace_all_copy(key.name(), "[]", "");
}

/// Each problem's keys, with those of a section together.
std::vector<Group> groups() {
  std::vector<Group> all = {{"", "Every case", common_keys()}};
  for (const Problem& problem : problems()) {
    const Keys keys = problem.keys();
    all.push_back({problem.name, fmt::format("problem = \"{}\"", problem.name), {}});
    for (const Key& first : keys)
      for (const Key& key : keys)
        if (section_of(key) == section_of(first)) append(all.back().keys, {key});
  }
  return all;
}

std::string values_of(const Key& key) {
  std::string text = key.describe_type();
  if (!key.describe_range().empty()) text += "; " + key.describe_range();
  return text;
}

std::string exemption_of(const Key& key) {
  std::string text;
  for (const auto& [other, word] : key.exemptions())
    text += fmt::format(" {} {} is {}", text.empty() ? "unless" : "or", other,
                        word.empty() ? "given" : '"' + word + '"');
  return text;
}

std::string default_of(const Key& key) {
  return key.is_required() ? "required" + exemption_of(key) : key.default_value().toml();
}

std::string wrapped(const std::string& text) {
  std::string lines = "   ";
  std::size_t column = 3;
  for (const auto word : split_on_blanks(text)) {
    if (column + word.size() >= 96) {
      lines += "\n   ";
      column = 3;
    }
    lines += " " + std::string(word);
    column += word.size() + 1;
  }
  return lines + '\n';
}

std::string entry_of(const Key& key) {
  std::string facts = values_of(key) + ".";
  facts[0] = facts[0] == 'a' ? 'A' : facts[0];
  if (!key.describe_unit().empty()) facts += " Unit: " + key.describe_unit() + ".";
  if (key.is_required()) facts += " Required" + exemption_of(key) + ".";
  if (!key.default_value().empty()) facts += " Default: " + default_of(key) + ".";
  if (key.is_per_name()) facts += " Also in [" + section_of(key) + ".NAME].";
  return shown_name(key) + '\n' + wrapped(key.help()) + wrapped(facts);
}

/// Where many rows are those of an earlier problem, they are only named.
std::string markdown_section(const Keys& keys, std::set<std::string>& listed) {
  const auto escaped = [](std::string cell) {
    for (const std::string mark : {"|", "*", "<"}) boost::replace_all(cell, mark, "\\" + mark);
    return cell;
  };
  std::string all;
  std::string fresh;
  std::vector<std::string> repeated;
  for (const Key& key : keys) {
    const std::string row =
        fmt::format("| `{}` | {} | {} | {} | {} |\n", shown_name(key), escaped(key.help()),
                    values_of(key), escaped(key.describe_unit()), default_of(key));
    all += row;
    if (listed.insert(row).second)
      fresh += row;
    else
      repeated.push_back("`" + shown_name(key) + "`");
  }
  const std::string section = section_of(keys[0]);
  const bool list = keys[0].name().find('[') != std::string::npos;
  std::string text =
      section.empty()
          ? ""
          : fmt::format(fmt::runtime(list ? "\n### [[{}]]\n" : "\n### [{}]\n"), section);
  if (keys[0].is_per_name())
    text += fmt::format("\nEach may also stand in `[{0}.NAME]`, for that {0} alone.\n", section);
  const bool shortened = repeated.size() > 4;
  if (shortened) text += fmt::format("\nAs above: {}.\n", join(repeated));
  if (const std::string& rows = shortened ? fresh : all; !rows.empty())
    text += "\n| Key | Meaning | Values | Unit | Default |\n|---|---|---|---|---|\n" + rows;
  return text;
}

}  // namespace

std::string key_reference(const std::string& topic) {
  std::string text;
  std::set<std::string> topics;
  for (const Group& group : groups()) {
    std::string entries;
    for (const Key& key : group.keys) {
      topics.insert({section_of(key), group.problem});
      if (topic.empty() || topic == section_of(key) || topic == shown_name(key) ||
          topic == group.problem)
        entries += entry_of(key);
    }
    if (!entries.empty())
      text += fmt::format("{}# {}\n\n{}", text.empty() ? "" : "\n", group.title, entries);
  }
  topics.erase("");
  const std::vector<std::string> known(topics.begin(), topics.end());
  if (text.empty())
    throw InputError(fmt::format("there is no section {}. Did you mean {}? There are: {}.",
                                 in_quotes(topic), nearest(topic, known), join(known)));
  return text;
}

std::string key_reference_markdown() {
  std::string text =
      "# Case keys\n\n"
      "`intima keys --markdown` makes this page from the declarations in the source. "
      "[Cases](cases.md) explains the file itself.\n";
  std::set<std::string> listed;
  for (const Group& group : groups()) {
    text += fmt::format("\n## {}\n", group.title);
    for (auto first = group.keys.begin(); first != group.keys.end();) {
      const auto last = std::find_if(first, group.keys.end(), [&](const Key& key) {
        return section_of(key) != section_of(*first);
      });
      text += markdown_section({first, last}, listed);
      first = last;
    }
  }
  return text;
}

}  // namespace intima
