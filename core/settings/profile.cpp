#include "intima/core/settings/profile.h"

#include <fmt/format.h>

#include <algorithm>

namespace intima {

double interpolate(const std::vector<double>& x, const std::vector<double>& y, double at) {
  if (at <= x.front()) return y.front();
  if (at >= x.back()) return y.back();
  const auto i = std::upper_bound(x.begin(), x.end(), at) - x.begin();
  return y[i - 1] + (y[i] - y[i - 1]) * (at - x[i - 1]) / (x[i] - x[i - 1]);
}

Key profile_key(const std::string& name, const std::string& help, Dimension dimension) {
  return Key(name, help).number(dimension).expression({"x"}).table(2);
}

namespace {

Profile profile_of(const Settings& settings, const std::string& name, const Profile* radius,
                   Expressions& parsed) {
  const Value& value = settings.value(name);
  if (value.is_number()) return value.number();
  const auto checked = [key = settings.key(name), place = settings.place(name)](double number,
                                                                                double x) {
    if (!key.in_range(number))
      throw InputError(fmt::format("{}it is {:g} at x = {:g}. Keep it {} along the whole vessel.",
                                   place, number, x, key.describe_range()));
    return number;
  };
  if (value.is_text()) {
    const auto parse = [&]() -> Expression {
      if (radius == nullptr) return {value.text(), {"x"}, settings.place(name)};
      return {value.text(), {"x", "r"}, settings.place(name)};
    };
    const std::string key = settings.place(name);
    if (!parsed.contains(key)) parsed.emplace(key, settings.at_key(name, parse));
    const Expression& expression = parsed.at(key);
    if (radius == nullptr) {
      if (!expression.uses("x")) return checked(expression({0}), 0);
      return Profile([=](double x) { return checked(expression({x}), x); });
    }
    if (!expression.uses("x") && (radius->is_constant() || !expression.uses("r")))
      return checked(expression({0, radius->is_constant() ? (*radius)(0) : 0}), 0);
    return Profile([=, r = *radius](double x) { return checked(expression({x, r(x)}), x); });
  }
  std::vector<double> xs;
  std::vector<double> values;
  for (const Value& row : value.list()) {
    const double x = row.list()[0].number();
    if (!xs.empty() && x <= xs.back())
      settings.refuse(
          name, fmt::format("x = {:g} follows x = {:g}. Sort the rows by rising x.", x, xs.back()));
    xs.push_back(x);
    values.push_back(checked(row.list()[1].number(), x));
  }
  return Profile([=](double x) { return interpolate(xs, values, x); });
}

}  // namespace

Profile read_profile(const Settings& settings, const std::string& name) {
  Expressions parsed;
  return profile_of(settings, name, nullptr, parsed);
}

Profile read_profile(const Settings& settings, const std::string& name, const Profile& radius,
                     Expressions& parsed) {
  return profile_of(settings, name, &radius, parsed);
}

void tell_of_unused_rows(const Settings& settings, double start, double end) {
  tell_of_unused_rows(settings, start, [end](const std::string&) { return end; });
}

void tell_of_unused_rows(const Settings& settings, double start,
                         const std::function<double(const std::string&)>& end_of) {
  for (const auto& [name, value] : settings.used()) {
    if (!value.is_list() || settings.key(name).variables() != std::vector<std::string>{"x"} ||
        !value.item(0).is_list())
      continue;
    const double end = end_of(name);
    const auto x = [&rows = value.list()](std::size_t row) { return rows[row].list()[0].number(); };
    const std::size_t count = value.list().size();
    int unused = 0;
    for (std::size_t row = 1; row < count; ++row)
      if (x(row) <= start || x(row - 1) >= end) ++unused;
    if (unused > 0)
      settings.warn(name, fmt::format("its rows go from x = {:g} to {:g}, and the vessel from {:g} "
                                      "to {:g}, so {} of them are unused. Check the unit of x.",
                                      x(0), x(count - 1), start, end, unused));
  }
}

}  // namespace intima
