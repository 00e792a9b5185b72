#include "intima/importers/deck.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

void add_unused(const DeckEntry& entry, const std::string& path, std::vector<std::string>& found) {
  for (const DeckEntry& inner : entry.inside) {
    const std::string name = path + printable(inner.name);
    if (!inner.used)
      found.push_back(fmt::format("{}: {}{}{}", inner.origin.substr(inner.origin.rfind('/') + 1),
                                  name, inner.value.empty() ? "" : " = ", printable(inner.value)));
    add_unused(inner, inner.used ? "" : name + " / ", found);
  }
}

}  // namespace

std::string key_of(std::string_view name) {
  std::string key = lower_case(name.substr(0, name.find('(')));
  std::replace_if(
      key.begin(), key.end(), [](char letter) { return letter == '_' || letter == '-'; }, ' ');
  return fmt::format("{}", fmt::join(split_on_blanks(key), " "));
}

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
  if (found.size() > 1 && !found.back()->replaces)
    found[1]->refuse(fmt::format("it is given at {} too. Remove one.", found[0]->origin));
  for (const DeckEntry* entry : found) entry->used = entry == found.back();
  return found.empty() ? nullptr : found.back();
}

double DeckEntry::number_or(const std::string& key, double otherwise) const {
  const DeckEntry* found = find(key);
  return found != nullptr ? found->number() : otherwise;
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

double DeckEntry::positive() const {
  if (!(number() > 0)) refuse("it must be above 0. Correct it.");
  return number();
}

int DeckEntry::whole(int lowest, int highest) const {
  if (number() != std::round(number()) || number() < lowest || number() > highest)
    refuse(fmt::format("give a whole number from {} to {}.", lowest, highest));
  return static_cast<int>(number());
}

bool DeckEntry::flag() const {
  const std::string word = "|" + lower_case(value) + "|";
  if (std::string_view("|t|true|.true.|1|y|yes|on|").find(word) != std::string::npos) return true;
  if (std::string_view("|f|false|.false.|0|n|no|off|").find(word) != std::string::npos)
    return false;
  refuse(fmt::format("{} is neither true nor false. Correct it.", in_quotes(value)));
}

std::string DeckEntry::choice(const std::vector<std::string>& choices) const {
  std::vector<std::string> firsts;
  for (const std::string& names : choices) {
    firsts.push_back(names.substr(0, names.find('|')));
    for (const std::string_view known : split(names, '|'))
      if (key_of(known) == key_of(value)) return firsts.back();
  }
  refuse(
      fmt::format("{} has no equivalent here. Write one of: {}.", in_quotes(value), join(firsts)));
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

std::filesystem::path Includes::open(const DeckEntry& entry, const std::filesystem::path& folder,
                                     std::string name) {
  name = with_forward_slashes(std::move(name));
  std::filesystem::path file = folder / name;
  if (!is_file(file))
    entry.refuse(
        fmt::format("there is no file {}. Put it there, or correct the name.", in_quotes(name)));
  if (++count_ > 100 || (bytes_ += std::filesystem::file_size(file)) > largest_deck)
    entry.refuse("the deck includes over 100 files or 10 MB. Check that none includes itself.");
  return file;
}

std::string with_forward_slashes(std::string name) {
  std::replace(name.begin(), name.end(), '\\', '/');
  return name;
}

bool is_file(const std::filesystem::path& path) {
  std::error_code absent;
  return path.string().find('\0') == std::string::npos &&
         std::filesystem::is_regular_file(path, absent);
}

std::string read_data(const std::filesystem::path& file) {
  return plain_typography(without_code_fences(read_text(file, largest_deck)));
}

std::vector<std::array<double, 2>> read_course(WordReader& reader, int count) {
  std::vector<std::array<double, 2>> rows;
  while (count > 0 ? std::ssize(rows) < count : !reader.ahead().empty()) {
    const double time = reader.number("a time");
    if (!rows.empty() && time <= rows.back()[0])
      reader.refuse(fmt::format("the time {:g} follows {:g}. Sort the rows, or correct it.", time,
                                rows.back()[0]));
    rows.push_back({time, reader.number("a value")});
    if (count == 0) reader.skip_rest_of_line();
  }
  return rows;
}

}  // namespace intima
