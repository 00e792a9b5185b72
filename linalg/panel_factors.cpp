#include "intima/linalg/panel_factors.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace intima {
namespace {

using Four = Eigen::Array4d;
using FourAt = Eigen::Map<const Four>;
constexpr Index widest = 8;

}  // namespace

void PanelFactors::Triangle::add(const Matrix& block, const std::vector<int>& numbers, Index from,
                                 Index width) {
  for (Index j = from; j < from + width; ++j)
    for (Index i = from; i < from + width; ++i) values.push_back(block(i, j));
  panels.push_back({numbers[from], static_cast<int>(width), 0});
  for (Index top = from + width; top < block.rows(); top += 4, ++panels.back().fours) {
    // The last four is filled up with zeros.
    for (Index i = top; i < top + 4; ++i) rows.push_back(numbers[std::min(i, block.rows() - 1)]);
    for (Index j = from; j < from + width; ++j)
      for (Index i = top; i < top + 4; ++i) values.push_back(i < block.rows() ? block(i, j) : 0);
  }
}

PanelFactors::PanelFactors(const Lu& lu)
    : rows_(lu.rowsPermutation()), columns_(lu.colsPermutation().inverse()) {
  // Eigen keeps dense blocks of L with U's share of the diagonal, and the rest of U by columns.
  const auto& blocks = lu.matrixU().m_mapL;
  const auto& rest = lu.matrixU().m_mapU;
  const auto block_of = [&](Index k) {
    const int first = blocks.supToCol()[k];
    return Eigen::Map<const Matrix, 0, Eigen::OuterStride<>>(
        blocks.valuePtr() + blocks.colIndexPtr()[first],
        blocks.rowIndexPtr()[first + 1] - blocks.rowIndexPtr()[first],
        blocks.supToCol()[k + 1] - first,
        Eigen::OuterStride<>(blocks.colIndexPtr()[first + 1] - blocks.colIndexPtr()[first]));
  };
  for (Triangle* triangle : {&lower_, &upper_})
    triangle->values.reserve(std::max(lu.nnzL(), lu.nnzU()) * 6 / 5);
  for (Index k = 0; k <= blocks.nsuper(); ++k) {
    const Matrix block = block_of(k);
    const int* start = blocks.rowIndex() + blocks.rowIndexPtr()[blocks.supToCol()[k]];
    const std::vector<int> numbers(start, start + block.rows());
    for (Index from = 0; from < block.cols(); from += widest)
      lower_.add(block, numbers, from, std::min(widest, block.cols() - from));
  }

  std::vector<Triplets> entries(blocks.nsuper() + 1);
  for (int column = 0; column < rest.cols(); ++column)
    for (int i = rest.outerIndexPtr()[column]; i < rest.outerIndexPtr()[column + 1]; ++i)
      entries[blocks.colToSup()[rest.innerIndexPtr()[i]]].emplace_back(rest.innerIndexPtr()[i],
                                                                       column, rest.valuePtr()[i]);
  for (Index k = blocks.nsuper(); k >= 0; --k, entries.pop_back()) {
    const int first = blocks.supToCol()[k];
    const Index width = block_of(k).cols();
    std::vector<int> numbers(width);
    std::iota(numbers.begin(), numbers.end(), first);
    for (const auto& entry : entries[k])
      if (numbers.back() != entry.col()) numbers.push_back(entry.col());
    Matrix block = Matrix::Zero(std::ssize(numbers), width);
    block.topRows(width) = block_of(k).topRows(width).transpose();
    block.diagonal() = block.diagonal().cwiseInverse();
    Index place = width;
    for (const auto& entry : entries[k]) {
      if (numbers[place] != entry.col()) ++place;
      block(place, entry.row() - first) = entry.value();
    }
    for (Index from = (width - 1) / widest * widest; from >= 0; from -= widest)
      upper_.add(block, numbers, from, std::min(widest, width - from));
  }
}

std::shared_ptr<const PanelFactors> PanelFactors::of(const SparseMatrix& matrix) {
  const Lu lu(matrix);
  return lu.info() == Eigen::Success ? std::make_shared<PanelFactors>(lu) : nullptr;
}

Vector PanelFactors::solve(const Vector& right_side) const {
  Vector x = rows_ * right_side;
  const int* rows = lower_.rows.data();
  const double* values = lower_.values.data();
  for (const auto& [first, width, fours] : lower_.panels) {
    double* own = x.data() + first;
    for (int j = 0; j < width; ++j, values += width)
      for (int i = j + 1; i < width; ++i) own[i] -= values[i] * own[j];
    for (int k = 0; k < fours; ++k, rows += 4) {
      Four sum = Four::Zero();
      for (int j = 0; j < width; ++j, values += 4) sum += own[j] * FourAt(values);
      for (int i = 0; i < 4; ++i) x[rows[i]] -= sum[i];
    }
  }
  rows = upper_.rows.data();
  values = upper_.values.data();
  for (const auto& [first, width, fours] : upper_.panels) {
    const double* square = std::exchange(values, values + width * width);
    std::array<Eigen::Array2d, widest> sums;
    sums.fill(Eigen::Array2d::Zero());
    for (int k = 0; k < fours; ++k, rows += 4) {
      const Four known(x[rows[0]], x[rows[1]], x[rows[2]], x[rows[3]]);
      for (int j = 0; j < width; ++j, values += 4) {
        const Four products = known * FourAt(values);
        sums[j] += products.head<2>() + products.tail<2>();
      }
    }
    double* own = x.data() + first;
    for (int j = width - 1; j >= 0; --j) {
      double rest = own[j] - sums[j].sum();
      for (int i = width - 1; i > j; --i) rest -= square[j * width + i] * own[i];
      own[j] = rest * square[j * width + j];
    }
  }
  return columns_ * x;
}

}  // namespace intima
