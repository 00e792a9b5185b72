#include "intima/linalg/solver_cache.h"

#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/core/stopwatch.h"

namespace intima {
namespace {

template <typename Number>
std::size_t hash_of(const Number* numbers, Index count) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(numbers), count * sizeof(Number)});
}

}  // namespace

std::shared_ptr<const LinearSolver> SolverCache::find_or_make(const SparseMatrix& matrix,
                                                              const std::string& method,
                                                              const Make& make) {
  constexpr std::size_t capacity = 3;
  const std::string key = fmt::format("{} {} {} {}", method, matrix.rows(),
                                      hash_of(matrix.valuePtr(), matrix.nonZeros()),
                                      hash_of(matrix.innerIndexPtr(), matrix.nonZeros()));
  for (const Entry& entry : entries_) {
    if (ranks::max(entry.key == key ? 0 : 1) > 0) continue;
    saved_seconds_ += entry.seconds;
    return entry.solver;
  }
  if (entries_.size() == capacity) entries_.erase(entries_.begin());
  const Stopwatch making;
  entries_.push_back({key, make()});
  entries_.back().seconds = making.seconds();
  return entries_.back().solver;
}

}  // namespace intima
