#include "intima/core/settings/expression.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

constexpr std::size_t longest_expression = 20000;  // muParser's limit.

/// muParser reads "t = 1" as an assignment, where the user means a comparison.
bool has_assignment(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '=') continue;
    const bool after = i > 0 && std::string_view("<>!=").find(text[i - 1]) != std::string::npos;
    if (!after && (i + 1 == text.size() || text[i + 1] != '=')) return true;
  }
  return false;
}

/// muParser reads a < t < b as C does: (a < t) < b. This gives it the meaning it has on paper.
class ChainExpander {
 public:
  explicit ChainExpander(std::string_view text) : text_(text) {}

  std::string expand() {
    std::string expanded = group(0);
    return expanded.append(text_.substr(at_));
  }
  /// Whether there is a chain that has no meaning on paper either, such as a < t > b.
  bool unclear() const { return unclear_; }

 private:
  std::string_view take(std::initializer_list<std::string_view> symbols) {
    for (const std::string_view symbol : symbols) {
      if (!text_.substr(at_).starts_with(symbol)) continue;
      at_ += symbol.size();
      return symbol;
    }
    return {};
  }

  /// Up to the bracket that closes the group.
  std::string group(int depth) {
    constexpr int deepest = 1000;
    std::string done;
    std::vector<std::string> operands(1);
    std::vector<std::string_view> comparisons;
    while (at_ < text_.size() && text_[at_] != ')') {
      if (const auto divider = take({"&&", "||", "?", ":", ","}); !divider.empty()) {
        done.append(chain(std::exchange(operands, {""}), std::exchange(comparisons, {})))
            .append(divider);
      } else if (const auto sign = take({"<=", ">=", "==", "!=", "<", ">"}); !sign.empty()) {
        comparisons.push_back(sign);
        operands.emplace_back();
      } else if (operands.back() += text_[at_++]; text_[at_ - 1] == '(' && depth < deepest) {
        operands.back() += group(depth + 1);
        operands.back() += take({")"});
      }
      if (operands.back().size() + done.size() > 2 * longest_expression) unclear_ = true;
      if (unclear_) return "";
    }
    return done + chain(operands, comparisons);
  }

  std::string chain(const std::vector<std::string>& operands,
                    const std::vector<std::string_view>& comparisons) {
    std::string text = operands[0];
    for (std::size_t i = 0; i < comparisons.size(); ++i) {
      if (i > 0) text += " && " + operands[i];
      text.append(comparisons[i]).append(operands[i + 1]);
      if (i > 0 && (comparisons[i][0] != comparisons[0][0] || comparisons[i].ends_with("==") ||
                    comparisons[i][0] == '!'))
        unclear_ = true;
    }
    return text;
  }

  std::string_view text_;
  std::size_t at_ = 0;
  bool unclear_ = false;
};

std::string in_keyboard_signs(const std::string& text) {
  std::string plain = plain_typography(text);
  for (const auto& [from, to] : {std::pair("**", "^"),
                                 {"\u03C0", "pi"},
                                 {"\u2264", "<="},
                                 {"\u2265", ">="},
                                 {"\u00B2", "^2"},
                                 {"\u00B3", "^3"}})
    boost::replace_all(plain, from, to);
  return plain;
}

}  // namespace

struct Expression::Parser {
  mu::Parser parser;
  std::vector<std::string> names;
  std::vector<double> values;
  std::string place;
};

Expression::Expression(const std::string& text, const std::vector<std::string>& variables,
                       std::string place)
    : parser_(std::make_shared<Parser>()) {
  parser_->names = variables;
  parser_->values.assign(variables.size(), 0);
  parser_->place = std::move(place);
  const auto refuse = [&](const std::string& reason) {
    throw InputError(
        fmt::format("cannot read the expression {}: {}. It may use {}, pi, + - * / ^, a < b ? c : "
                    "d, and functions such as sin, exp and sqrt.",
                    in_quotes(text), reason, join(variables)));
  };
  const std::string plain = in_keyboard_signs(text);
  if (plain.size() > longest_expression) refuse("it is over 20000 characters long");
  if (has_assignment(plain)) refuse("write == to compare");
  ChainExpander chains(plain);
  const std::string formula = chains.expand();
  if (chains.unclear()) refuse("join its comparisons with && or ||, as in a < t && t < b");
  mu::Parser& parser = parser_->parser;
  try {
    parser.DefineConst("pi", std::numbers::pi);
    parser.DefineFun(
        "pow", +[](double a, double b) { return std::pow(a, b); });
    parser.DefineFun(
        "mod", +[](double a, double b) { return a - b * std::floor(a / b); });
    parser.DefineFun(
        "floor", +[](double a) { return std::floor(a); });
    parser.DefineFun(
        "ceil", +[](double a) { return std::ceil(a); });
    parser.DefineFun(
        "erf", +[](double a) { return std::erf(a); });
    parser.DefineFun(
        "if", +[](double test, double a, double b) { return test != 0 ? a : b; });
    for (std::size_t i = 0; i < variables.size(); ++i)
      parser.DefineVar(variables[i], &parser_->values[i]);
    parser.SetExpr(formula);
    parser.Eval();
  } catch (const mu::Parser::exception_type& error) {
    const std::string reason = in_quotes(error.GetMsg());
    refuse(reason.substr(1, reason.size() - (reason.ends_with(".\"") ? 3 : 2)));
  }
  if (parser.GetNumResults() != 1) refuse("it has a stray comma (decimals take a point)");
}

double Expression::operator()(std::initializer_list<double> values) const {
  return at(values);
}

double Expression::at(std::span<const double> values) const {
  std::copy_n(values.begin(), std::min(values.size(), parser_->values.size()),
              parser_->values.begin());
  const double result = parser_->parser.Eval();
  if (std::isfinite(result)) return result;
  std::vector<std::string> where;
  for (std::size_t i = 0; i < parser_->names.size(); ++i)
    where.push_back(fmt::format("{} = {:g}", parser_->names[i], parser_->values[i]));
  throw InputError(
      fmt::format("{}the expression is not finite at {}. Look for a division by zero, or a root or "
                  "logarithm of a negative number.",
                  parser_->place, join(where)));
}

bool Expression::uses(const std::string& variable) const {
  return parser_->parser.GetUsedVar().contains(variable);
}

}  // namespace intima
