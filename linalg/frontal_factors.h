#pragma once

#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// The factors of a large, symmetric, positive definite matrix on a mesh, by nested dissection
/// (George, "Nested dissection of a regular finite element mesh"). Every rank gives the same matrix
/// and the same right sides, and keeps and applies its own share of the factors.
class FrontalFactors {
 public:
  enum class Precision { single, full };

  /// The unknowns come node after node, each with its components.
  FrontalFactors(const SparseMatrix& matrix, int components, Precision precision);

  Vector solve(const Vector& right_side) const;

  /// Eliminates its `own` unknowns, which only those of its `border` are still coupled to.
  struct Front {
    int own = 0;
    int border = 0;
    std::size_t first_unknown = 0;
    std::size_t first_value = 0;
  };

 private:
  friend class Dissection;

  template <typename Number>
  Vector solve_with(const std::vector<Number>& values, const Vector& right_side) const;

  double scale_;  ///< Of the matrix, so that its entries suit single precision in any units.
  int room_ = 0;
  std::vector<Front> fronts_;  ///< This rank's, and then those that all ranks repeat.
  std::size_t own_fronts_ = 0;
  std::vector<int> unknowns_;
  std::vector<int> repeated_unknowns_;
  /// For each front the inverse of its own block, and then the multipliers of its border, both in
  /// strips of as many rows as fill 32 bytes. One of the two is empty.
  std::vector<float> singles_;
  std::vector<double> doubles_;
};

}  // namespace intima
