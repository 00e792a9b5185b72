#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "intima/core/settings/key.h"

namespace intima {

/// What each implementation of `Product` states of itself before one is made: its constant
/// `traits`.
template <typename Product>
struct TraitsOf {
  struct Type {};
};
template <typename Product>
requires requires {
  typename Product::Traits;
}
struct TraitsOf<Product> {
  using Type = typename Product::Traits;
};

/// The named implementations of one interface. Each registers itself from its own file, before
/// main(), with its keys and one sentence about it.
template <typename Product, typename... Arguments>
class Registry {
 public:
  struct Entry {
    std::string help;
    Keys keys;
    std::function<std::unique_ptr<Product>(Arguments...)> make;
    typename TraitsOf<Product>::Type traits;
  };

  /// Returns true, to initialise a constant at namespace scope.
  template <typename Implementation>
  bool add(const std::string& name, std::string help, Keys keys = {}) {
    entries_[name] = {std::move(help), std::move(keys), [](Arguments... arguments) {
                        return std::make_unique<Implementation>(arguments...);
                      }};
    if constexpr (requires { typename Product::Traits; })
      entries_[name].traits = Implementation::traits;
    return true;
  }

  /// For an implementation that is no C++ class.
  void set(const std::string& name, Entry entry) { entries_[name] = std::move(entry); }

  std::unique_ptr<Product> make(const std::string& name, Arguments... arguments) const {
    return entries_.at(name).make(arguments...);
  }

  const std::map<std::string, Entry>& entries() const { return entries_; }

  /// The key that picks an implementation, and then the keys of them all.
  Keys keys(const std::string& name, std::string help, const std::string& preferred) const {
    std::vector<std::string> names;
    Keys own;
    for (const auto& [word, entry] : entries_) {
      names.push_back(word);
      help += " `" + word + "`: " + entry.help;
      append(own, entry.keys);
    }
    Keys all = {Key(name, help).choice(names).by_default(preferred)};
    append(all, own);
    return all;
  }

 private:
  std::map<std::string, Entry> entries_;
};

}  // namespace intima
