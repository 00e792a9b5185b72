#include "intima/linalg/trilinos/ml_cycle.h"

#include <Epetra_Vector.h>
#include <dlfcn.h>

#include "intima/core/backend.h"
#include "intima/core/numerics/communicator.h"
#include "intima/linalg/trilinos/trilinos_errors.h"

namespace intima {

MlCycle::MlCycle(const SparseMatrix& matrix, const std::vector<int>& ids, const Vector& owned,
                 const Tuning& tuning)
    : distribution_(ids, owned), matrix_(distribution_.collect(matrix)) {
  Teuchos::ParameterList parameters;
  ML_Epetra::SetDefaults("SA", parameters);
  parameters.set("ML output", 0);
  parameters.set("max levels", 20);
  parameters.set("aggregation: type", "Uncoupled");
  parameters.set("aggregation: threshold", tuning.threshold);
  parameters.set("aggregation: use tentative restriction", false);
  parameters.set("eigen-analysis: type", "Anorm");
  parameters.set("smoother: type", "symmetric Gauss-Seidel");
  parameters.set("smoother: sweeps", tuning.sweeps);
  parameters.set("coarse: type", "Amesos-KLU");
  parameters.set("coarse: max size", tuning.coarsest);
  if (tuning.light) {
    parameters.set("smoother: type", "Gauss-Seidel");
    parameters.set("smoother: Gauss-Seidel efficient symmetric", true);
    parameters.set("prec type", "MGW");
    // The usual 4/3, for a norm that overestimates the largest eigenvalue by a third.
    parameters.set("aggregation: damping factor", 1.8);
  }
  cycle_ = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(*matrix_, parameters, false);
  check_trilinos(cycle_->ComputePreconditioner(), "ML's set-up");
}

Vector MlCycle::apply(Vector residual) const {
  Vector correction = Vector::Zero(residual.size());
  Epetra_Vector target(View, distribution_.map(), correction.data());
  check_trilinos(
      cycle_->ApplyInverse(Epetra_Vector(View, distribution_.map(), residual.data()), target),
      "ML's cycle");
  return correction;
}

namespace {

std::unique_ptr<Multigrid> set_up_ml(const SparseMatrix& matrix, const std::vector<int>& ids,
                                     const Vector& owned, const Multigrid::Tuning& tuning) {
  ranks::start();  // ML calls MPI even on one rank.
  // OpenBLAS would share each sum of vectors among threads, which then spin until the next.
  if (void* setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(setter)(1);
  return with_trilinos("the multigrid's set-up",
                       [&] { return std::make_unique<MlCycle>(matrix, ids, owned, tuning); });
}

}  // namespace

extern "C" const Entry<make_multigrid> intima_multigrid = set_up_ml;

}  // namespace intima
