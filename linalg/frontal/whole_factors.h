#pragma once

#include <optional>
#include <vector>

#include "intima/linalg/frontal/frontal_factors.h"

namespace intima {

/// The factors of a large, symmetric, positive definite matrix that every rank has whole, as it has
/// the right sides. Each rank keeps and applies only its share of the factors.
class WholeFactors {
 public:
  /// The unknowns come node after node, each with its components. Throws std::runtime_error.
  WholeFactors(const SparseMatrix& matrix, int components, FrontalFactors::Precision precision);

  Vector solve(const Vector& right_side) const;

 private:
  std::vector<int> unknowns_;  ///< This rank's. It owns the first of them.
  Index owned_ = 0;
  std::optional<FrontalFactors> factors_;
};

}  // namespace intima
