#include "intima/core/expression.h"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "intima/core/error.h"
#include "intima/core/text.h"

namespace intima {
namespace {

/// muParser reads "t = 1" as an assignment, where the user means a comparison.
bool has_assignment(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '=') continue;
    const bool after = i > 0 && std::string_view("<>!=").find(text[i - 1]) != std::string::npos;
    if (!after && (i + 1 == text.size() || text[i + 1] != '=')) return true;
  }
  return false;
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
  if (has_assignment(text)) refuse("write == to compare");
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
    parser.SetExpr(text);
    parser.Eval();
  } catch (const mu::Parser::exception_type& error) {
    const std::string reason = in_quotes(error.GetMsg());
    refuse(reason.substr(1, reason.size() - (reason.ends_with(".\"") ? 3 : 2)));
  }
  if (parser.GetNumResults() != 1) refuse("it has a stray comma (decimals take a point)");
}

double Expression::operator()(std::initializer_list<double> values) const {
  std::copy_n(values.begin(), std::min(values.size(), parser_->values.size()),
              parser_->values.begin());
  const double result = parser_->parser.Eval();
  if (std::isfinite(result)) return result;
  std::vector<std::string> at;
  for (std::size_t i = 0; i < parser_->names.size(); ++i)
    at.push_back(fmt::format("{} = {:g}", parser_->names[i], parser_->values[i]));
  throw InputError(
      fmt::format("{}the expression is not finite at {}. Look for a division by zero, or a root or "
                  "logarithm of a negative number.",
                  parser_->place, join(at)));
}

bool Expression::uses(const std::string& variable) const {
  return parser_->parser.GetUsedVar().contains(variable);
}

}  // namespace intima
