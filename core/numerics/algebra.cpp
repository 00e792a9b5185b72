#include "intima/core/numerics/algebra.h"

#include <random>

namespace intima {

SparseMatrix sparse_matrix(Index rows, Index columns, const Triplets& entries) {
  SparseMatrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

SparseMatrix diagonal_matrix(const Vector& diagonal) {
  Triplets entries;
  for (int i = 0; i < diagonal.size(); ++i)
    if (diagonal[i] != 0) entries.emplace_back(i, i, diagonal[i]);
  return sparse_matrix(diagonal.size(), diagonal.size(), entries);
}

SparseMatrix constrained(const SparseMatrix& matrix, const Vector& mobility) {
  SparseMatrix result = matrix;
  result.prune([&](Index i, Index j, double) { return i == j || mobility[i] * mobility[j] != 0; });
  return result;
}

Vector scattered_vector(Index size) {
  std::minstd_rand generator(1);
  Vector vector(size);
  for (double& entry : vector)
    entry = 2 * static_cast<double>(generator()) / std::minstd_rand::max() - 1;
  return vector;
}

}  // namespace intima
