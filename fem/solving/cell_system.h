#pragma once

#include <optional>

#include "intima/fem/freedoms.h"
#include "intima/linalg/frontal/frontal_factors.h"
#include "intima/linalg/shared_entries.h"

namespace intima {

/// The unknowns of a problem with boundary conditions.
struct Unknowns {
  /// The free directions of the vector field, and perhaps the pressures.
  template <int dim>
  static Unknowns of(const Space<dim>& space, const Freedoms<dim>& freedoms, bool with_pressure);

  Eigen::MatrixXi entries;  ///< A column for each cell: its entries in a local vector.
  SparseMatrix expansion;   ///< From the unknowns to a local vector.
  MatrixPattern pattern;    ///< Without its cells.
};

/// The sum of cells' matrices, restricted to some unknowns and factored. No global matrix is
/// formed. The factors are in single precision where that leaves a solve good to two digits.
class CellSystem {
 public:
  /// Fills in a cell's matrix over its entries.
  using CellMatrix = std::function<void(int cell, Matrix& local)>;

  CellSystem(Unknowns unknowns, bool symmetric);

  FrontalFactors::Pivots factor(const CellMatrix& cell_matrix);
  /// Adds  value * v v^T  to the factored matrix, for this rank's part of a vector v.
  void add_rank_one(const Vector& part, double value);
  /// From this rank's part of a force to a local solution.
  Vector solve(const Vector& force) const;

  FrontalFactors& factors() { return *factors_; }
  const FrontalFactors& factors() const { return *factors_; }
  /// On all ranks.
  double size() const { return size_; }

 private:
  /// The cell's matrix over its unknowns.
  const Matrix& restricted(int cell, const CellMatrix& cell_matrix);
  Vector equilibration(const CellMatrix& cell_matrix);

  Eigen::MatrixXi entries_;
  SparseMatrix expansion_;
  SparseMatrix restriction_;
  SparseMatrix further_;
  Graph cells_;
  std::vector<bool> multipliers_;
  SharedEntries shared_;
  double size_ = 0;
  Vector trial_;  ///< Numbers without a pattern.
  Vector scale_;
  std::optional<FrontalFactors> factors_;
  /// For each term of rank one: its vector, and what a solution gains for each unit of its product.
  std::vector<std::array<Vector, 2>> responses_;

  Matrix local_;
  Matrix restricted_;
  std::vector<int> places_;  ///< Of the unknowns, in the cell at hand.
  Triplets terms_;
};

}  // namespace intima
