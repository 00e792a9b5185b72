#pragma once

#include <functional>
#include <string>
#include <vector>

#include "intima/core/settings/expression.h"
#include "intima/core/settings/settings.h"

namespace intima {

/// A property that may vary along the vessel.
class Profile {
 public:
  Profile(double constant = 0) : function_([constant](double) { return constant; }) {}
  explicit Profile(std::function<double(double)> function)
      : function_(std::move(function)), constant_(false) {}

  double operator()(double x) const { return function_(x); }
  bool is_constant() const { return constant_; }

 private:
  std::function<double(double)> function_;
  bool constant_ = true;
};

/// Declares a number, an expression in x, or a table of [x, value] rows.
Key profile_key(const std::string& name, const std::string& help, Dimension dimension);

/// A value outside the key's range, at any x asked for, throws InputError.
Profile read_profile(const Settings& settings, const std::string& name);
/// Expressions by their keys, so that the many vessels of a network parse a shared one once.
using Expressions = std::map<std::string, Expression>;
/// The same where an expression may also name r, the radius at x.
Profile read_profile(const Settings& settings, const std::string& name, const Profile& radius,
                     Expressions& parsed);

/// Warns of each table in use whose rows go on beyond the stretch from `start` to `end`.
void tell_of_unused_rows(const Settings& settings, double start, double end);
/// The same where the end depends on the key's name.
void tell_of_unused_rows(const Settings& settings, double start,
                         const std::function<double(const std::string&)>& end_of);

/// The broken line through the points, level beyond both ends. `x` must rise.
double interpolate(const std::vector<double>& x, const std::vector<double>& y, double at);

}  // namespace intima
