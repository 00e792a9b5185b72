#include "intima/core/settings/unit_grammar.h"

#include <boost/algorithm/string/replace.hpp>

#include <cmath>
#include <optional>

#include "intima/core/text.h"

namespace intima {
namespace {

namespace dim = dimension;
using Names = std::vector<std::pair<std::string, Unit>>;

constexpr double mmhg = 133.322387415;

const Names& symbols() {
  static const Names names = [] {
    Names all;
    const auto add = [&](Dimension dimension,
                         std::initializer_list<std::pair<const char*, double>> sizes) {
      for (const auto& [name, size] : sizes) all.emplace_back(name, Unit{size, dimension});
    };
    add(dim::length, {{"m", 1}, {"dm", 0.1}, {"cm", 1e-2}, {"mm", 1e-3}, {"um", 1e-6}});
    add(dim::length, {{"nm", 1e-9}, {"km", 1e3}});
    add(dim::mass, {{"kg", 1}, {"g", 1e-3}, {"mg", 1e-6}, {"Mg", 1e3}});
    add(dim::time, {{"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}, {"min", 60}, {"h", 3600}});
    add(dim::frequency, {{"Hz", 1}, {"kHz", 1e3}, {"MHz", 1e6}, {"GHz", 1e9}, {"bpm", 1.0 / 60}});
    add(dim::volume, {{"l", 1e-3}, {"dl", 1e-4}, {"cl", 1e-5}, {"ml", 1e-6}, {"ul", 1e-9}});
    add(dim::volume, {{"cc", 1e-6}});
    add(dim::flow(true), {{"lpm", 1e-3 / 60}});
    add(dim::force, {{"N", 1}, {"mN", 1e-3}, {"kN", 1e3}, {"MN", 1e6}, {"dyn", 1e-5}});
    add(dim::force * dim::time, {{"Ns", 1}});
    add(dim::energy, {{"J", 1}, {"erg", 1e-7}});
    add(dim::pressure, {{"Pa", 1}, {"mPa", 1e-3}, {"hPa", 1e2}, {"kPa", 1e3}, {"MPa", 1e6}});
    add(dim::pressure, {{"GPa", 1e9}, {"bar", 1e5}, {"mbar", 1e2}, {"Ba", 0.1}, {"atm", 101325}});
    add(dim::pressure, {{"mmHg", mmhg}, {"cmHg", 10 * mmhg}, {"cmH2O", 98.0665}});
    add(dim::pressure, {{"mmH2O", 9.80665}, {"torr", 101325.0 / 760}, {"psi", 6894.757293168}});
    add(dim::viscosity, {{"P", 0.1}, {"cP", 1e-3}, {"Pas", 1}, {"mPas", 1e-3}});
    add(dim::pressure / dim::flow(true), {{"WU", mmhg * 60 / 1e-3}});
    return all;
  }();
  return names;
}

/// The exact spelling wins. Another case is accepted where only one unit has those letters.
std::optional<Unit> find_symbol(std::string_view name) {
  std::vector<Unit> similar;
  const std::string lower = lower_case(name);
  for (const auto& [symbol, unit] : symbols()) {
    if (symbol == name) return unit;
    if (symbol.size() == name.size() && lower_case(symbol) == lower) similar.push_back(unit);
  }
  if (similar.size() == 1) return similar.front();
  return {};
}

/// A name that is spelt out, such as "millilitres".
std::optional<Unit> find_word(std::string word) {
  static const std::vector<std::pair<std::string, double>> prefixes = {
      {"", 1},       {"nano", 1e-9}, {"micro", 1e-6}, {"milli", 1e-3}, {"centi", 1e-2},
      {"deci", 0.1}, {"hecto", 1e2}, {"kilo", 1e3},   {"mega", 1e6},   {"giga", 1e9}};
  static const std::vector<std::pair<std::string, std::string>> words = {
      {"metre", "m"}, {"meter", "m"},       {"micron", "um"}, {"gram", "g"},   {"gramme", "g"},
      {"gm", "g"},    {"second", "s"},      {"sec", "s"},     {"msec", "ms"},  {"usec", "us"},
      {"min", "min"}, {"minute", "min"},    {"hour", "h"},    {"hr", "h"},     {"hertz", "Hz"},
      {"litre", "l"}, {"liter", "l"},       {"newton", "N"},  {"dyne", "dyn"}, {"joule", "J"},
      {"erg", "erg"}, {"pascal", "Pa"},     {"bar", "bar"},   {"barye", "Ba"}, {"poise", "P"},
      {"wood", "WU"}, {"atmosphere", "atm"}};
  if (word.ends_with('s')) word.pop_back();
  if (word == "beat" || word == "cycle") return Unit();
  for (const auto& [prefix, factor] : prefixes) {
    if (!word.starts_with(prefix)) continue;
    for (const auto& [name, symbol] : words) {
      if (word.compare(prefix.size(), std::string::npos, name) != 0) continue;
      const Unit unit = find_symbol(symbol).value_or(Unit());
      return Unit{factor * unit.in_si, unit.dimension};
    }
  }
  return {};
}

Unit times_power(const Unit& product, const Unit& factor, int n) {
  const Dimension d = factor.dimension;
  const double size = std::pow(factor.in_si, std::abs(n));
  return {product.in_si * (n < 0 ? 1 / size : size),
          product.dimension * Dimension{n * d.length, n * d.mass, n * d.time}};
}

std::string in_ascii(std::string_view text) {
  static const std::vector<std::pair<const char*, const char*>> spellings = {
      {"\u207B", "-"},
      {"\u207A", "+"},
      {"\u2070", "0"},
      {"\u00B9", "1"},
      {"\u00B2", "2"},
      {"\u00B3", "3"},
      {"\u2074", "4"},
      {"\u2075", "5"},
      {"\u2076", "6"},
      {"\u2077", "7"},
      {"\u2078", "8"},
      {"\u2079", "9"},
      {"\u2082", "2"},
      {"\u00B5", "u"},
      {"\u03BC", "u"},
      {"\u2113", "l"},
      {"\u339C", "mm"},
      {"\u339D", "cm"},
      {"\u3396", "ml"},
      {"\u33A1", "m2"},
      {"\u33A5", "m3"},
      {"\u33A4", "cm3"},
      {"**", "^"},
      {"[", "("},
      {"{", "("},
      {"]", ")"},
      {"}", ")"},
      {" of mercury", " Hg"},
      {" of water", " H2O"},
      {"millimetres H", "mm H"},
      {"millimeters H", "mm H"},
      {"centimetres H", "cm H"},
      {"centimeters H", "cm H"},
      {"m Hg", "mHg"},
      {"m H2O", "mH2O"},
      {"ood units", "ood"},
      {"ood unit", "ood"}};
  std::string plain = plain_typography(text);
  for (const auto& [from, to] : spellings) boost::replace_all(plain, from, to);
  return plain;
}

class Parser {
 public:
  struct Term {
    Unit unit;
    bool divides = false;
  };

  explicit Parser(std::string_view text) : text_(in_ascii(text)) {}

  /// Empty unless the whole text is a unit.
  std::vector<Term> parse() {
    std::vector<Term> found = terms();
    return at_ == text_.size() ? found : std::vector<Term>();
  }

  static Unit product(const std::vector<Term>& terms) {
    Unit unit;
    for (const Term& term : terms) unit = times_power(unit, term.unit, term.divides ? -1 : 1);
    return unit;
  }

 private:
  static bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
  static bool is_digit(char c) { return c >= '0' && c <= '9'; }

  char next() {
    while (text_[at_] == ' ' || text_[at_] == '\t') ++at_;
    return text_[at_];
  }

  bool take(char symbol) {
    if (next() != symbol) return false;
    ++at_;
    return true;
  }

  std::string word_ahead() {
    next();
    std::size_t end = at_;
    while (is_letter(text_[end])) ++end;
    if (end > at_ && lower_case(text_.substr(end - 1, 3)) == "h2o") end += 2;
    return text_.substr(at_, end - at_);
  }

  bool take(std::string_view word) {
    if (lower_case(word_ahead()) != word) return false;
    at_ += word.size();
    return true;
  }

  std::vector<Term> terms() {
    std::vector<Term> found;
    bool divides = false;
    while (next() != ')' && at_ < text_.size()) {
      if (take('/') || take("per"))
        divides = true;
      else if (!found.empty() && (take('*') || take('.') || take('-')) && at_ == text_.size())
        return text_.back() == '.' ? found : std::vector<Term>();  // As in "sec.".
      const auto unit = term(found.empty() && !divides);
      if (!unit) return {};
      found.push_back({*unit, divides});
    }
    return found;
  }

  std::optional<Unit> term(bool first) {
    if (first && take('1')) {
      if (next() == '/' || at_ == text_.size()) return Unit();
      return {};
    }
    const int before = take("square") || take("sq") ? 2 : (take("cubic") ? 3 : 1);
    std::optional<Unit> unit;
    if (take('(')) {
      const std::vector<Term> inner = terms();
      if (!inner.empty() && take(')')) unit = product(inner);
    } else if (const std::string word = word_ahead(); !word.empty()) {
      at_ += word.size();
      unit = find_symbol(word);
      if (!unit) unit = find_word(lower_case(word));
    }
    const auto after = power();
    if (!unit || !after) return {};
    const Unit raised = times_power({}, *unit, before * *after);
    const Dimension d = raised.dimension;
    if (std::abs(d.length) + std::abs(d.mass) + std::abs(d.time) > 99) return {};
    return raised;
  }

  std::optional<int> power() {
    const char adjacent = text_[at_];
    const bool bare =
        is_digit(adjacent) || ((adjacent == '-' || adjacent == '+') && is_digit(text_[at_ + 1]));
    if (!bare && !take('^')) return take("squared") ? 2 : (take("cubed") ? 3 : 1);
    const bool bracket = take('(');
    const bool negative = take('-');
    if (!negative) take('+');
    if (!is_digit(next())) return {};
    const int size = text_[at_++] - '0';
    if (bracket && !take(')')) return {};
    return negative ? -size : size;
  }

  std::string text_;
  std::size_t at_ = 0;
};

}  // namespace

std::vector<Unit> unit_readings(std::string_view text) {
  constexpr std::size_t longest = 100;
  if (text.size() > longest) return {};
  const std::vector<Parser::Term> terms = Parser(text).parse();
  if (terms.empty()) return {};
  // The first divisor divides in every reading. Each later one may multiply instead.
  std::vector<std::vector<Parser::Term>> choices = {terms};
  for (std::size_t i = 1; i < terms.size() && choices.size() < 16; ++i) {
    for (std::size_t k = 0, count = choices.size(); k < count && terms[i - 1].divides; ++k) {
      choices.push_back(choices[k]);
      choices.back()[i].divides = false;
    }
  }
  std::vector<Unit> readings;
  for (const auto& choice : choices) {
    readings.push_back(Parser::product(choice));
    if (!(std::abs(std::log10(readings.back().in_si)) < 60)) return {};
  }
  return readings;
}

std::vector<std::string> unit_symbols() {
  std::vector<std::string> names;
  for (const auto& [name, unit] : symbols()) names.push_back(name);
  return names;
}

}  // namespace intima
