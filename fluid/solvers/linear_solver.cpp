#include "intima/fluid/solvers/linear_solver.h"

#include <fmt/format.h>

#include <chrono>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

template <typename Number>
std::size_t hash_of(const Number* numbers, Index count) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(numbers), count * sizeof(Number)});
}

}  // namespace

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

std::shared_ptr<const LinearSolver> SolverCache::get(const LinearSystem& system,
                                                     const std::string& method, const Make& make) {
  constexpr std::size_t capacity = 3;
  const SparseMatrix& matrix = system.matrix;
  const std::string key = fmt::format("{} {} {} {}", method, matrix.rows(),
                                      hash_of(matrix.valuePtr(), matrix.nonZeros()),
                                      hash_of(matrix.innerIndexPtr(), matrix.nonZeros()));
  for (const Entry& entry : entries_) {
    if (ranks::max(entry.key == key ? 0 : 1) > 0) continue;
    saved_seconds_ += entry.seconds;
    return entry.solver;
  }
  if (entries_.size() == capacity) entries_.erase(entries_.begin());
  const auto start = std::chrono::steady_clock::now();
  entries_.push_back({key, make()});
  entries_.back().seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return entries_.back().solver;
}

}  // namespace intima
