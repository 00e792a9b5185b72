#include "intima/core/settings/key.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "intima/core/error.h"
#include "intima/core/settings/expression.h"
#include "intima/core/text.h"

namespace intima {
namespace {

/// "Navier Stokes." is the choice "navier-stokes".
std::string as_choice(const std::string& text) {
  std::string word = lower_case(trim(plain_typography(text)));
  if (word.ends_with('.')) word.pop_back();
  std::replace_if(
      word.begin(), word.end(), [](char letter) { return letter == ' ' || letter == '_'; }, '-');
  return word;
}

}  // namespace

Key& Key::number(Dimension dimension) {
  dimension_ = dimension;
  return *this;
}

Key& Key::quantity(std::string unit) {
  unit_ = std::move(unit);
  return number();
}

Key& Key::integer() {
  integer_ = true;
  return number();
}

Key& Key::flag() {
  flag_ = true;
  return *this;
}

Key& Key::text() {
  text_ = true;
  return *this;
}

Key& Key::path() {
  path_ = true;
  return *this;
}

Key& Key::or_folder() {
  folder_ = true;
  return *this;
}

Key& Key::with_fields() {
  fields_ = true;
  return *this;
}

Key& Key::choice(std::vector<std::string> words) {
  words_ = std::move(words);
  return *this;
}

Key& Key::or_auto() {
  words_.emplace_back("auto");
  return by_default("auto");
}

Key& Key::expression(std::vector<std::string> variables) {
  variables_ = std::move(variables);
  fields_ = false;
  return *this;
}

Key& Key::table(int width) {
  table_width_ = width;
  return *this;
}

Key& Key::matrix(Dimension dimension) {
  matrix_ = true;
  single_ = false;
  return number(dimension);
}

Key& Key::list(int shortest, int longest, bool or_single) {
  shortest_ = shortest;
  longest_ = longest;
  single_ = or_single;
  return *this;
}

Key& Key::above(double bound) {
  lowest_allowed_ = false;
  return at_least(bound);
}

Key& Key::at_least(double bound) {
  lowest_ = bound;
  return *this;
}

Key& Key::below(double bound) {
  highest_allowed_ = false;
  return at_most(bound);
}

Key& Key::at_most(double bound) {
  highest_ = bound;
  return *this;
}

Key& Key::by_default(Value value) {
  default_ = std::move(value);
  return *this;
}

Key& Key::required() {
  required_ = true;
  return *this;
}

Key& Key::required_unless(std::string other, std::string word) {
  exemptions_.emplace_back(std::move(other), std::move(word));
  return required();
}

Key& Key::optional() {
  required_ = false;
  exemptions_.clear();
  return *this;
}

Key Key::copy_as(std::string name, std::string help) const {
  Key copy = *this;
  copy.name_ = std::move(name);
  copy.help_ = std::move(help);
  return copy;
}

Key& Key::per_name() {
  per_name_ = true;
  return *this;
}

Key& Key::free_on_resume() {
  free_on_resume_ = true;
  return *this;
}

Key& Key::kept_on_resume() {
  kept_on_resume_ = true;
  return *this;
}

bool Key::in_range(double number) const {
  return (number > lowest_ || (lowest_allowed_ && number == lowest_)) &&
         (number < highest_ || (highest_allowed_ && number == highest_));
}

std::string Key::describe_type() const {
  if (matrix_) return "a list of rows of numbers";
  std::vector<std::string> forms;
  if (dimension_) forms.emplace_back(integer_ ? "a whole number" : "a number");
  if (flag_) forms.emplace_back("true or false");
  if (text_) forms.emplace_back("a text");
  if (path_) forms.emplace_back(folder_ ? "the name of a file or folder" : "a file name");
  if (!variables_.empty())
    forms.push_back("an expression in " + join(variables_, " and ") +
                    (fields_ ? " and the radius r (in 3D also y, z and the mesh's fields)" : ""));
  if (table_width_ > 0) forms.push_back(fmt::format("a list of rows of {} numbers", table_width_));
  for (const auto& word : words_)
    if (word != "auto") forms.push_back('"' + word + '"');
  std::string type = join(forms, forms.size() == 2 ? " or " : ", ");
  if (longest_ > 0) {
    const std::string count = shortest_ == longest_ ? fmt::format("{}", longest_)
                                                    : fmt::format("{} to {}", shortest_, longest_);
    type = single_ ? fmt::format("{}, or a list of {} of them", type, count)
                   : fmt::format("a list of {}, each {}", count, type);
  }
  return default_.is("auto") ? type + ", or \"auto\"" : type;
}

std::string Key::describe_range() const {
  std::vector<std::string> bounds;
  if (std::isfinite(lowest_))
    bounds.push_back(fmt::format("{} {:g}", lowest_allowed_ ? "at least" : "above", lowest_));
  if (std::isfinite(highest_))
    bounds.push_back(fmt::format("{} {:g}", highest_allowed_ ? "at most" : "below", highest_));
  return join(bounds, " and ");
}

std::string Key::describe_unit() const {
  if (!unit_.empty() || !dimension_) return unit_;
  const std::string si = unit_name(*dimension_, UnitSystem::si);
  const std::string cgs = unit_name(*dimension_, UnitSystem::cgs);
  return si == cgs ? si : si + " or " + cgs;
}

void Key::refuse(const Value& value) const {
  const std::string found = in_quotes(value.is_text() ? value.text() : value.toml());
  throw InputError(fmt::format("{} does not fit here. Give {}.",
                               value.is_text() ? found : found.substr(1, found.size() - 2),
                               describe_type()));
}

Value Key::checked_number(double number) const {
  if (!dimension_ || !std::isfinite(number) || (integer_ && number != std::round(number)))
    refuse(number);
  if (!in_range(number))
    throw InputError(
        fmt::format("{:g} is out of range. Give a value {}.", number, describe_range()));
  // Products of a few values must stay within the range of a double.
  const double largest = integer_ ? 2e9 : 1e60;
  if (std::abs(number) > largest)
    throw InputError(fmt::format("{:g} is too large. Stay below {:g}.", number, largest));
  if (number != 0 && std::abs(number) < 1e-60)
    throw InputError(fmt::format("{:g} is too small. Stay above 1e-60 in size.", number));
  return number;
}

Value Key::checked_text(const std::string& text, UnitSystem system) const {
  const std::string word = as_choice(text);
  // A user's own strategy may have a name with capitals or underscores.
  for (const std::string& choice : {text, word})
    if (std::find(words_.begin(), words_.end(), choice) != words_.end()) return choice;
  if (text_ || path_) {
    if (text.empty() || text.find('\0') != std::string::npos) refuse(text);
    return text;
  }
  if (flag_ && (word == "true" || word == "false")) return word == "true";
  if (const auto number = parse_number(plain_typography(text)); number && dimension_)
    return checked_number(*number);
  if (dimension_ && is_quantity(text))
    return unit_.empty() ? checked_number(parse_quantity(text, *dimension_, system)) : Value(text);
  if (!variables_.empty()) {
    if (!fields_) [[maybe_unused]]
      const Expression parsed(text, variables_);
    return text;
  }
  if (!words_.empty() && !dimension_)
    throw InputError(fmt::format("{} is not a choice. Did you mean \"{}\"? The choices are: {}.",
                                 in_quotes(text), nearest(text, words_), join(words_)));
  if (dimension_ && words_.empty() && unit_.empty() && !integer_)
    parse_quantity(text, *dimension_, system);  // Throws the more exact message.
  refuse(text);
}

Value Key::checked_item(const Value& value, UnitSystem system) const {
  if (value.is_number()) return checked_number(value.number());
  if (value.is_text()) return checked_text(value.text(), system);
  if (!value.is_flag() || !flag_) refuse(value);
  return value;
}

Value Key::checked_table(const Value& value) const {
  Value::List rows;
  for (const Value& row : value.list()) {
    if (!row.is_list() || std::ssize(row.list()) != table_width_) refuse(value);
    Value::List items = row.list();
    for (Value& item : items) {
      if (item.is_text()) item = parse_number(plain_typography(item.text())).value_or(NAN);
      if (!item.is_number() || !(std::abs(item.number()) < 1e60)) refuse(value);
    }
    rows.emplace_back(std::move(items));
  }
  if (rows.empty()) refuse(value);
  return rows;
}

Value Key::checked(const Value& value, UnitSystem system) const {
  if (!value.is_list()) {
    const bool automatic = value.is_text() && default_.is(as_choice(value.text()));
    if (!single_ && !automatic) refuse(value);
    return checked_item(value, system);
  }
  if (matrix_) {
    Value::List rows;
    for (const Value& row : value.list()) {
      if (!row.is_list()) refuse(value);
      Value::List items;
      for (const Value& item : row.list()) items.push_back(checked_item(item, system));
      rows.emplace_back(items);
    }
    if (rows.empty()) refuse(value);
    return rows;
  }
  const auto size = std::ssize(value.list());
  if (table_width_ > 0 && (longest_ == 0 || (size > 0 && value.item(0).is_list())))
    return checked_table(value);
  if (longest_ == 0 || size < shortest_ || size > longest_) refuse(value);
  Value::List items;
  for (const Value& item : value.list()) {
    if (item.is("auto")) refuse(value);
    items.push_back(checked_item(item, system));
  }
  return items;
}

void append(Keys& keys, const Keys& more) {
  for (const Key& key : more)
    if (std::none_of(keys.begin(), keys.end(),
                     [&](const Key& known) { return known.name() == key.name(); }))
      keys.push_back(key);
}

}  // namespace intima
