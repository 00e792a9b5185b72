#include "intima/linalg/frontal/whole_factors.h"

#include <stdexcept>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

std::vector<int> ranks_of_nodes(const SparseMatrix& matrix, int components) {
  std::vector<std::array<int, 2>> edges;
  for (int row = 0; row < matrix.rows() && ranks::size() > 1; ++row)
    for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry)
      if (entry.col() < row) edges.push_back({row / components, entry.index() / components});
  return partition_of(Graph::joining(matrix.rows() / components, edges), ranks::size());
}

}  // namespace

/// An entry goes to the higher of its two nodes' ranks.
WholeFactors::WholeFactors(const SparseMatrix& matrix, int components,
                           FrontalFactors::Precision precision) {
  const std::vector<int> rank_of = ranks_of_nodes(matrix, components);
  std::vector<int> local(matrix.rows(), -1);
  MatrixPattern pattern;
  const auto number = [&](int unknown) {
    if (local[unknown] < 0) {
      local[unknown] = static_cast<int>(unknowns_.size());
      unknowns_.push_back(unknown);
      pattern.nodes.push_back(unknown / components);
    }
    return local[unknown];
  };
  for (int row = 0; row < matrix.rows(); ++row)
    if (rank_of[row / components] == ranks::rank()) number(row);
  owned_ = std::ssize(unknowns_);
  Triplets entries;
  for (int row = 0; row < matrix.rows(); ++row) {
    for (SparseMatrix::InnerIterator entry(matrix, row); entry && entry.col() <= row; ++entry) {
      if (std::max(rank_of[row / components], rank_of[entry.col() / components]) != ranks::rank())
        continue;
      const int i = number(row);
      const int j = number(entry.index());
      entries.emplace_back(i, j, entry.value());
      if (i != j) entries.emplace_back(j, i, entry.value());
    }
  }
  pattern.further = sparse_matrix(std::ssize(unknowns_), std::ssize(unknowns_), entries);
  pattern.ids = unknowns_;
  pattern.multipliers.resize(unknowns_.size());
  pattern.last = pattern.multipliers;
  factors_.emplace(std::move(pattern), true, precision);
  const Vector scale = Vector(matrix.diagonal())(unknowns_).cwiseAbs().cwiseSqrt().cwiseInverse();
  if (const auto [replaced, negative] = factors_->factor({}, scale); replaced + negative > 0)
    throw std::runtime_error("a matrix that should be positive definite is singular");
}

Vector WholeFactors::solve(const Vector& right_side) const {
  if (ranks::size() == 1) return factors_->solve(right_side);
  Vector part = right_side(unknowns_);
  part.tail(part.size() - owned_).setZero();
  part = factors_->solve(part);
  Vector solution = Vector::Zero(right_side.size());
  for (Index i = 0; i < owned_; ++i) solution[unknowns_[i]] = part[i];
  ranks::sum(solution);
  return solution;
}

}  // namespace intima
