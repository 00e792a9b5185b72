#include "intima/quantities/quantity.h"

#include <algorithm>
#include <stdexcept>

namespace intima {
namespace {

template <typename Item>
std::vector<Item>& list_of() {
  static std::vector<Item> list;
  return list;
}

}  // namespace

template <typename State>
const std::vector<Quantity<State>>& quantities() {
  return list_of<Quantity<State>>();
}

template <typename State>
bool add_quantity(Quantity<State> quantity) {
  auto& all = list_of<Quantity<State>>();
  if (quantity.name.empty() ||
      quantity.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") !=
          std::string::npos ||
      std::ranges::count(all, quantity.name, &Quantity<State>::name) > 0)
    throw std::invalid_argument("the quantity \"" + quantity.name +
                                "\" needs a name of its own, in lower case and without spaces");
  const auto later = std::ranges::find_if(all, [&](const Quantity<State>& other) {
    return std::tie(other.position, other.name) > std::tie(quantity.position, quantity.name);
  });
  all.insert(later, std::move(quantity));
  return true;
}

template const std::vector<Quantity<WallState>>& quantities();
template const std::vector<Quantity<SectionState>>& quantities();
template const std::vector<Quantity<FluidState>>& quantities();
template const std::vector<Quantity<SolidState>>& quantities();
template bool add_quantity(Quantity<WallState>);
template bool add_quantity(Quantity<SectionState>);
template bool add_quantity(Quantity<FluidState>);
template bool add_quantity(Quantity<SolidState>);

Vector Statistics::column(const std::string& name) const {
  for (const Column& known : columns)
    if (known.heading.name == name) return known.values;
  return {};
}

const std::vector<Statistic>& statistics() {
  return list_of<Statistic>();
}

bool add_statistic(Statistic statistic) {
  auto& all = list_of<Statistic>();
  const auto later = std::ranges::upper_bound(all, statistic.position, {}, &Statistic::position);
  all.insert(later, std::move(statistic));
  return true;
}

}  // namespace intima
