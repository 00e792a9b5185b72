#include "intima/fluid/solvers/linear_solver.h"

namespace intima {

Vector equilibration(const LinearSystem& system, const std::function<void(Vector&)>& share) {
  const Index n = system.n_velocities;
  const Index size = system.matrix.rows();
  Vector diagonal = system.matrix.diagonal().cwiseAbs();
  share(diagonal);
  Vector schur = Vector::Zero(size);
  for (Index row = n; row < size; ++row)
    for (SparseMatrix::InnerIterator entry(system.matrix, row); entry && entry.col() < n; ++entry)
      schur[row] += entry.value() * entry.value() / diagonal[entry.col()];
  share(schur);
  diagonal.tail(size - n) = schur.tail(size - n);
  return (diagonal.array() > 0).select(diagonal.array().rsqrt(), 1);
}

}  // namespace intima
