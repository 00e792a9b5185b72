#pragma once

#include <algorithm>

#include "intima/quantities/quantity.h"
#include "intima/quantities/recording/line_field.h"

namespace intima {

/// Adds each whose name the field does not have yet.
template <typename State>
Field with_quantities(Field field, const std::vector<Quantity<State>>& list, const State& state) {
  for (const Quantity<State>& quantity : list) {
    if (!quantity.shown ||
        std::ranges::count(field.quantities, quantity.name, &Field::Quantity::name) > 0)
      continue;
    Matrix values = quantity.vectors ? quantity.vectors(state) : Points();
    const bool is_empty = field.points.cols() == 0;  // A rank may have no cells.
    if (values.size() == 0 && quantity.measure && !(is_empty && quantity.vectors))
      values = quantity.measure(state).transpose();
    if (field.dimension == 1 && field.simplices.empty()) values = on_line_field(field, values);
    if (values.cols() == field.points.cols())
      field.quantities.push_back({quantity.name, std::move(values)});
  }
  return field;
}

}  // namespace intima
