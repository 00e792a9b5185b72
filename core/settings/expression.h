#pragma once

#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace intima {

/// A formula in muParser's syntax, with the constant `pi`; a < t < b means a < t && t < b. Copies
/// share one parser, so do not evaluate them from several threads.
class Expression {
 public:
  /// Throws InputError for a formula that does not parse. `place` starts the message given when
  /// a value is not finite.
  Expression(const std::string& text, const std::vector<std::string>& variables,
             std::string place = "");

  /// Takes the variables in the order they were declared.
  double operator()(std::initializer_list<double> values) const;
  double at(std::span<const double> values) const;
  bool uses(const std::string& variable) const;

 private:
  struct Parser;
  std::shared_ptr<Parser> parser_;
};

}  // namespace intima
