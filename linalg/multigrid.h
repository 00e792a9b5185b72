#pragma once

#include <memory>
#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// One cycle of smoothed aggregation, on the unknowns that this rank owns.
class Multigrid {
 public:
  struct Tuning {
    int sweeps = 1;
    /// Weaker connections are ignored, so that thin cells coarsen across their thickness only.
    double threshold = 0.06;
    int coarsest = 4000;
    /// Half the sweeps, for where another smoother follows; and a W-cycle, which loses less with
    /// each further level.
    bool light = false;
  };

  virtual ~Multigrid() = default;
  virtual Vector apply(Vector residual) const = 0;
};

/// By Trilinos's ML. The ranks' matrices are added up; `ids` and `owned` are as in LinearSystem.
std::unique_ptr<Multigrid> make_multigrid(const SparseMatrix& matrix, const std::vector<int>& ids,
                                          const Vector& owned, const Multigrid::Tuning& tuning);

}  // namespace intima
