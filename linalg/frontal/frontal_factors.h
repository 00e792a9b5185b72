#pragma once

#include <functional>
#include <vector>

#include "intima/linalg/frontal/dissection.h"
#include "intima/linalg/frontal/substitution.h"

namespace intima {

/// The LU factorisation of a large matrix on a mesh by the multifrontal method (Duff and Reid, "The
/// multifrontal solution of indefinite sparse symmetric linear equations"). The order is found
/// once, and the matrix may then change. Every rank makes every call, and keeps its own share.
///
/// Rows are never exchanged. A pivot that vanishes is replaced, which leaves an error of rank one
/// for an iteration to remove.
class FrontalFactors {
 public:
  /// Of the stored factors. Those of a large matrix are also computed in it.
  enum class Precision { single, full };
  /// The matrix of a cell, over its unknowns in the pattern's order.
  using CellMatrix = std::function<const Matrix&(int cell)>;
  struct Pivots {
    int replaced = 0;
    int negative = 0;  ///< Apart from the multipliers'.
  };

  FrontalFactors(MatrixPattern pattern, bool symmetric, Precision precision);

  /// `scale` times the matrix times `scale` should have pivots near 1 in size.
  Pivots factor(const CellMatrix& cell_matrix, const Vector& scale);
  /// From this rank's part of a right side to the solution on its unknowns.
  Vector solve(const Vector& part) const;

  void use(Precision precision);
  Precision precision() const { return precision_; }
  /// That this rank needs for its factors, and while it computes them.
  double bytes() const;
  /// What a factorisation costs, in solves.
  double cost() const;

 private:
  template <typename Number>
  friend class FrontElimination;

  template <typename Number>
  Vector solve_with(const std::vector<Number>& values, const Vector& part) const;

  MatrixPattern pattern_;
  Dissection order_;
  bool symmetric_;
  Precision precision_;
  double operations_ = 0;
  std::vector<Panel> panels_;
  std::size_t own_panels_ = 0;
  std::size_t stored_ = 0;
  int largest_front_ = 0;
  Vector scale_;
  // One of the two is empty.
  std::vector<float> singles_;
  std::vector<double> doubles_;
};

}  // namespace intima
