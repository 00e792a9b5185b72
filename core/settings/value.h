#pragma once

#include <string>
#include <variant>
#include <vector>

namespace intima {

/// What a key of a case holds: nothing, a truth value, a number, a text or a list.
class Value {
 public:
  using List = std::vector<Value>;

  // Implicit, so that a declaration reads `.by_default(1e-6)`.
  Value() = default;
  Value(bool flag) : content_(flag) {}
  Value(int number) : content_(static_cast<double>(number)) {}
  Value(double number) : content_(number) {}
  Value(const char* text) : content_(std::string(text)) {}
  Value(std::string text) : content_(std::move(text)) {}
  Value(List list) : content_(std::move(list)) {}

  bool empty() const { return content_.index() == 0; }
  bool is_flag() const { return std::holds_alternative<bool>(content_); }
  bool is_number() const { return std::holds_alternative<double>(content_); }
  bool is_text() const { return std::holds_alternative<std::string>(content_); }
  bool is_list() const { return std::holds_alternative<List>(content_); }
  bool is(const std::string& word) const { return is_text() && text() == word; }

  bool flag() const { return std::get<bool>(content_); }
  double number() const { return std::get<double>(content_); }
  const std::string& text() const { return std::get<std::string>(content_); }
  const List& list() const { return std::get<List>(content_); }
  /// An item of a list, or a single value that stands for every item.
  const Value& item(std::size_t index) const { return is_list() ? list()[index] : *this; }

  /// The value as TOML. Numbers read back exactly.
  std::string toml() const;

 private:
  std::variant<std::monostate, bool, double, std::string, List> content_;
};

/// A part of a dotted name, in quotes where TOML needs them.
std::string toml_key(const std::string& name);

}  // namespace intima
