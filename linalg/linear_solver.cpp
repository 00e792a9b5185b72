#include "intima/linalg/linear_solver.h"

#include "intima/core/numerics/communicator.h"

namespace intima {

std::unique_ptr<LinearSolver> make_direct_solver(const LinearSystem& system) {
  // Eigen counts the entries of its factors in an int, which this many unknowns cannot overflow.
  if (ranks::size() == 1 && system.matrix.rows() < 2000000)
    if (auto solver = make_serial_solver(system)) return solver;
  return make_amesos_solver(system);
}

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
