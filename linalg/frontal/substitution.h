#pragma once

#include <algorithm>
#include <span>

#include "intima/linalg/lanes.h"

namespace intima {

/// The factors of some unknowns that are eliminated together. Its blocks lie in strips of as many
/// rows as fill 32 bytes.
struct Panel {
  int own = 0;
  int border = 0;
  std::size_t first_unknown = 0;
  /// The inverse of its own block, and then the multipliers of its border.
  std::size_t first_value = 0;
  std::size_t first_upper = 0;  ///< The multipliers of the transposed matrix.
};

template <typename Number>
struct Strip {
  using Lanes = Double4;
};
template <>
struct Strip<float> {
  using Lanes = Float8;
};

/// One run of panels, and the vector that they work on.
template <typename Number>
struct Substitution {
  using Lanes = typename Strip<Number>::Lanes;
  static constexpr int width = 32 / sizeof(Number);
  static int strips(int rows) { return (rows + width - 1) / width; }
  // Never into an `auto`, which would forget that they need not be aligned.
  static Lanes* lanes(Number* numbers) { return reinterpret_cast<Lanes*>(numbers); }
  static const Lanes* lanes(const Number* numbers) {
    return reinterpret_cast<const Lanes*>(numbers);
  }

  void forward() const {
    for (const Panel& panel : panels) {
      const int* unknown = unknowns + panel.first_unknown;
      const Lanes* value = lanes(values + panel.first_value);
      for (int j = 0; j < panel.own; ++j) room[j] = x[unknown[j]];
      for (int j = 0; j < panel.own; ++j) x[unknown[j]] = 0;
      for (const int rows : {panel.own, panel.border}) {
        for (int row = 0; row < rows; row += width, value += panel.own) {
          Lanes even{};
          Lanes odd{};
          int j = 0;
          for (; j + 1 < panel.own; j += 2) {
            even += value[j] * room[j];
            odd += value[j + 1] * room[j + 1];
          }
          if (j < panel.own) even += value[j] * room[j];
          even += odd;
          for (int i = 0; i < std::min(width, rows - row); ++i) x[unknown[row + i]] += even[i];
        }
        unknown += rows;
      }
    }
  }

  void backward() const {
    for (auto panel = panels.rbegin(); panel != panels.rend(); ++panel) {
      const int own = panel->own;
      const int count = strips(panel->border);
      const int* unknown = unknowns + panel->first_unknown;
      const Lanes* value = lanes(values + panel->first_upper);
      for (int i = 0; i < panel->border; ++i) room[i] = x[unknown[own + i]];
      const Lanes* known = lanes(room);
      Lanes* sums = lanes(room) + count;
      for (int j = 0; j < own && count > 0; ++j) sums[j] = value[j] * known[0];
      for (int strip = 1; strip < count; ++strip)
        for (int j = 0; j < own; ++j) sums[j] += value[strip * own + j] * known[strip];
      for (int j = 0; j < own && count > 0; ++j) {
        Number sum = 0;
        for (int i = 0; i < width / 2; ++i) sum += sums[j][i] + sums[j][i + width / 2];
        x[unknown[j]] += sum;
      }
    }
  }

  std::span<const Panel> panels;
  const int* unknowns;
  const Number* values;
  Number* x;
  Number* room;
};

}  // namespace intima
