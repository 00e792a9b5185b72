#pragma once

#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Map.h>

#include <memory>
#include <vector>

#include "intima/core/numerics/algebra.h"

namespace intima {

/// Passes between the unknowns that a rank has and those that it owns, which are Trilinos's rows.
/// The owned ones keep their order.
class Distribution {
 public:
  Distribution(const std::vector<int>& ids, const Vector& owned);

  const Epetra_Map& map() const { return *owned_; }
  /// Adds the parts of all ranks at the owner.
  Vector collect(const Vector& parts) const;
  /// Gives every rank the owner's values.
  Vector spread(const Vector& owned) const;
  std::unique_ptr<Epetra_CrsMatrix> collect(const SparseMatrix& parts) const;

 private:
  std::unique_ptr<Epetra_Map> owned_;
  std::unique_ptr<Epetra_Map> local_;
  std::vector<int> own_places_;
  std::vector<int> foreign_places_;
  std::unique_ptr<Epetra_Import> importer_;  ///< Of the unknowns that other ranks own.
};

}  // namespace intima
