#include "intima/core/backend.h"
#include "intima/linalg/frontal/products.h"
#include "intima/linalg/linear_solver.h"
#include "intima/linalg/multigrid.h"

namespace intima {

std::unique_ptr<LinearSolver> make_amesos_solver(const LinearSystem& system) {
  return from_backend<make_amesos_solver>("linalg_trilinos", "intima_amesos")(system);
}

std::unique_ptr<LinearSolver> make_krylov_solver(LinearSystem& system, double tolerance) {
  return from_backend<make_krylov_solver>("linalg_trilinos", "intima_krylov")(system, tolerance);
}

std::unique_ptr<Multigrid> make_multigrid(const SparseMatrix& matrix, const std::vector<int>& ids,
                                          const Vector& owned, const Multigrid::Tuning& tuning) {
  return from_backend<make_multigrid>("linalg_trilinos", "intima_multigrid")(matrix, ids, owned,
                                                                             tuning);
}

void multiply_singles(const Product<float>& product) {
  from_backend<multiply_singles>("linalg_blas", "intima_sgemm")(product);
}

void multiply_doubles(const Product<double>& product) {
  from_backend<multiply_doubles>("linalg_blas", "intima_dgemm")(product);
}

}  // namespace intima
