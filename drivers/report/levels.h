#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace intima {

/// The values as whole numbers from 0 at `lowest` to `levels` at `highest`, which keeps a page
/// small. Those beyond saturate.
template <typename Values>
std::vector<long> in_levels(const Values& values, double lowest, double highest, int levels) {
  std::vector<long> numbers;
  numbers.reserve(values.size());
  for (const double value : values)
    numbers.push_back(highest > lowest
                          ? std::lround(levels * (std::clamp(value, lowest, highest) - lowest) /
                                        (highest - lowest))
                          : 0);
  return numbers;
}

}  // namespace intima
