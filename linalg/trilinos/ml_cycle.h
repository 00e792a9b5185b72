#pragma once

#include <ml_MultiLevelPreconditioner.h>

#include "intima/linalg/multigrid.h"
#include "intima/linalg/trilinos/distribution.h"

namespace intima {

class MlCycle : public Multigrid {
 public:
  /// MPI must have been started.
  MlCycle(const SparseMatrix& matrix, const std::vector<int>& ids, const Vector& owned,
          const Tuning& tuning);

  Vector apply(Vector residual) const override;
  const Distribution& distribution() const { return distribution_; }

 private:
  Distribution distribution_;
  std::unique_ptr<Epetra_CrsMatrix> matrix_;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle_;
};

}  // namespace intima
