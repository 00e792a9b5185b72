#include "intima/linalg/rough_factors.h"

#include <algorithm>

#include "intima/linalg/lanes.h"

namespace intima {
namespace {

constexpr int widest_panel = 8;

/// Calls `work` with the width as a constant, so that its loops unroll.
template <int width = widest_panel, typename Work>
void with_width(int given, const Work& work) {
  if (given == width) return work(std::integral_constant<int, width>());
  if constexpr (width > 1) with_width<width - 1>(given, work);
}

INTIMA_KERNEL void substitute(const std::vector<RoughFactors::Panel>& panels, const int* rows,
                              const float* values, const double* inverse_diagonal, double* x) {
  for (const RoughFactors::Panel& panel : panels) {
    with_width(panel.width, [&](auto width) {
      double own[width];
      for (int i = 0; i < width; ++i) {
        own[i] = x[panel.first + i];
        for (int j = 0; j < i; ++j) own[i] -= *values++ * own[j];
        x[panel.first + i] = own[i] * inverse_diagonal[panel.first + i];
      }
      for (int k = 0; k < panel.fours; ++k, rows += 4) {
        Double4 sum{};
        for (int j = 0; j < width; ++j, values += 4)
          sum += own[j] * Double4{values[0], values[1], values[2], values[3]};
        for (int i = 0; i < 4; ++i) x[rows[i]] -= sum[i];
      }
    });
  }
  for (auto panel = panels.rbegin(); panel != panels.rend(); ++panel) {
    with_width(panel->width, [&](auto width) {
      Double4 sums[width] = {};
      for (int k = 0; k < panel->fours; ++k) {
        rows -= 4;
        const Double4 known{x[rows[0]], x[rows[1]], x[rows[2]], x[rows[3]]};
        for (int j = width - 1; j >= 0; --j) {
          values -= 4;
          sums[j] += known * Double4{values[0], values[1], values[2], values[3]};
        }
      }
      double* own = x + panel->first;
      for (int j = 0; j < width; ++j)
        own[j] -= (sums[j][0] + sums[j][1]) + (sums[j][2] + sums[j][3]);
      for (int i = width - 1; i > 0; --i)
        for (int j = i - 1; j >= 0; --j) own[j] -= *--values * own[i];
    });
  }
}

}  // namespace

RoughFactors::RoughFactors(const Eigen::SparseMatrix<double>& lower, const Vector& diagonal)
    : inverse_diagonal_(diagonal.cwiseInverse()) {
  const int* starts = lower.outerIndexPtr();
  const int* rows = lower.innerIndexPtr();
  const auto count = [&](int column) { return starts[column + 1] - starts[column]; };
  values_.reserve(lower.nonZeros() * 5 / 4);
  for (int first = 0, width = 1; first < lower.cols(); first += width) {
    // A column has the rows of the next if that is its first row, and they are as many.
    const auto joins_next = [&](int column) {
      return count(column) > 0 && rows[starts[column]] == column + 1 &&
             count(column) == count(column + 1) + 1;
    };
    for (width = 1; width < widest_panel && joins_next(first + width - 1);) ++width;
    const auto entry = [&](int i, int j) {
      return static_cast<float>(lower.valuePtr()[starts[first + j] + i - j - 1]);
    };
    for (int i = 0; i < width; ++i)
      for (int j = 0; j < i; ++j) values_.push_back(entry(i, j));
    const int height = count(first) + 1;
    panels_.push_back({first, width, (height - width + 3) / 4});
    for (int top = width; top < height; top += 4) {
      for (int i = top; i < top + 4; ++i)
        rows_.push_back(rows[starts[first] + std::min(i, height - 1) - 1]);
      for (int j = 0; j < width; ++j)
        for (int i = top; i < top + 4; ++i) values_.push_back(i < height ? entry(i, j) : 0);
    }
  }
}

Vector RoughFactors::solve(Vector right_side) const {
  substitute(panels_, rows_.data(), values_.data(), inverse_diagonal_.data(), right_side.data());
  return right_side;
}

}  // namespace intima
