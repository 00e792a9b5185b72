#include "intima/fluid/panel_factors.h"

#include <algorithm>

namespace intima {
namespace {

using Values = Eigen::Map<const Vector>;

}  // namespace

PanelFactors::PanelFactors(const Lu& lu)
    : rows_(lu.rowsPermutation()), columns_(lu.colsPermutation().inverse()) {
  copy_lower(lu);
  copy_upper(lu);
}

/// Column by column, what lies below the unit diagonal.
void PanelFactors::copy_lower(const Lu& lu) {
  const auto& blocks = lu.matrixL().m_mapL;
  for (Index k = 0; k <= blocks.nsuper(); ++k) {
    const int first = blocks.supToCol()[k];
    const int width = blocks.supToCol()[k + 1] - first;
    const int* rows = blocks.rowIndex() + blocks.rowIndexPtr()[first];
    const int height = blocks.rowIndexPtr()[first + 1] - blocks.rowIndexPtr()[first];
    lower_.panels.push_back({first, width, height - width});
    lower_.others.insert(lower_.others.end(), rows + width, rows + height);
    for (int j = 0; j < width; ++j) {
      const double* column = blocks.valuePtr() + blocks.colIndexPtr()[first + j];
      lower_.values.insert(lower_.values.end(), column + j + 1, column + height);
    }
  }
}

/// Row by row from the last: the inverse of the diagonal entry, and what lies to its right.
void PanelFactors::copy_upper(const Lu& lu) {
  const auto& blocks = lu.matrixU().m_mapL;
  const auto& outside = lu.matrixU().m_mapU;
  std::vector<Triplets> entries(lower_.panels.size());
  for (int column = 0; column < outside.cols(); ++column)
    for (int i = outside.outerIndexPtr()[column]; i < outside.outerIndexPtr()[column + 1]; ++i)
      entries[blocks.colToSup()[outside.innerIndexPtr()[i]]].emplace_back(
          outside.innerIndexPtr()[i], column, outside.valuePtr()[i]);
  for (auto panel = lower_.panels.rbegin(); panel != lower_.panels.rend(); ++panel) {
    const int first = panel->first;
    const int width = panel->width;
    std::vector<int> others;
    for (const auto& entry : entries.back())
      if (others.empty() || others.back() != entry.col()) others.push_back(entry.col());
    Matrix rows = Matrix::Zero(width + std::ssize(others), width);  // Transposed.
    for (int j = 0; j < width; ++j)
      rows.row(j) = Values(blocks.valuePtr() + blocks.colIndexPtr()[first + j], width);
    Index place = 0;
    for (const auto& entry : entries.back()) {
      if (others[place] != entry.col()) ++place;
      rows(width + place, entry.row() - first) = entry.value();
    }
    entries.pop_back();
    upper_.panels.push_back({first, width, static_cast<int>(others.size())});
    upper_.others.insert(upper_.others.end(), others.begin(), others.end());
    for (int i = width - 1; i >= 0; --i) {
      rows(i, i) = 1 / rows(i, i);
      upper_.values.insert(upper_.values.end(), rows.col(i).begin() + i, rows.col(i).end());
    }
  }
}

Vector PanelFactors::solve(const Vector& right_side) const {
  Vector x = rows_ * right_side;
  Vector work(x.size());
  const int* others = lower_.others.data();
  const double* values = lower_.values.data();
  for (const auto& [first, width, count] : lower_.panels) {
    for (int i = 0; i < width; ++i) work[i] = x[first + i];
    for (int i = 0; i < count; ++i) work[width + i] = x[others[i]];
    for (int j = 0; j < width; ++j) {
      const int length = width + count - j - 1;
      x[first + j] = work[j];
      work.segment(j + 1, length) -= x[first + j] * Values(values, length);
      values += length;
    }
    for (int i = 0; i < count; ++i) x[others[i]] = work[width + i];
    others += count;
  }
  others = upper_.others.data();
  values = upper_.values.data();
  for (const auto& [first, width, count] : upper_.panels) {
    for (int i = 0; i < count; ++i) work[width + i] = x[others[i]];
    for (int i = width - 1; i >= 0; --i) {
      const int length = width + count - i - 1;
      work[i] = x[first + i] =
          values[0] * (x[first + i] - Values(values + 1, length).dot(work.segment(i + 1, length)));
      values += length + 1;
    }
    others += count;
  }
  return columns_ * x;
}

}  // namespace intima
