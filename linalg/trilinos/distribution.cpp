#include "intima/linalg/trilinos/distribution.h"

#include <Epetra_IntVector.h>
#include <Epetra_MpiComm.h>
#include <Epetra_SerialComm.h>
#include <Epetra_Vector.h>

#include "intima/core/numerics/communicator.h"
#include "intima/linalg/trilinos/trilinos_errors.h"

namespace intima {
namespace {

Epetra_Map map_of(const std::vector<int>& ids) {
  const int count = static_cast<int>(ids.size());
  if (ranks::started())
    return {-1, count, ids.data(), 0, Epetra_MpiComm(MPI_Comm_f2c(ranks::communicator()))};
  return {-1, count, ids.data(), 0, Epetra_SerialComm()};
}

}  // namespace

Distribution::Distribution(const std::vector<int>& ids, const Vector& owned) {
  // The direct solvers want rows numbered without gaps, rank after rank.
  std::vector<int> own_ids;
  for (int i = 0; i < owned.size(); ++i) {
    (owned[i] != 0 ? own_places_ : foreign_places_).push_back(i);
    if (owned[i] != 0) own_ids.push_back(ids[i]);
  }
  const Epetra_Map given_owned = map_of(own_ids);
  const Epetra_Map given_local = map_of(ids);
  owned_ = std::make_unique<Epetra_Map>(-1, given_owned.NumMyElements(), 0, given_owned.Comm());
  Epetra_IntVector rows(given_owned);
  for (int i = 0; i < rows.MyLength(); ++i) rows[i] = owned_->GID(i);
  Epetra_IntVector local_rows(given_local);
  check_trilinos(local_rows.Import(rows, Epetra_Import(given_local, given_owned), Insert),
                 "Import");
  local_ = std::make_unique<Epetra_Map>(
      map_of({local_rows.Values(), local_rows.Values() + local_rows.MyLength()}));
  std::vector<int> foreign_rows;
  foreign_rows.reserve(foreign_places_.size());
  for (const int place : foreign_places_) foreign_rows.push_back(local_rows[place]);
  importer_ = std::make_unique<Epetra_Import>(map_of(foreign_rows), *owned_);
}

Vector Distribution::collect(const Vector& parts) const {
  if (ranks::size() == 1) return parts;
  Vector sums =
      Vector::NullaryExpr(std::ssize(own_places_), [&](Index i) { return parts[own_places_[i]]; });
  Epetra_Vector foreign(importer_->TargetMap());
  for (int i = 0; i < foreign.MyLength(); ++i) foreign[i] = parts[foreign_places_[i]];
  check_trilinos(Epetra_Vector(View, *owned_, sums.data()).Export(foreign, *importer_, Add),
                 "Export");
  return sums;
}

Vector Distribution::spread(const Vector& owned) const {
  if (ranks::size() == 1) return owned;
  Epetra_Vector foreign(importer_->TargetMap());
  check_trilinos(foreign.Import(Epetra_Vector(View, *owned_, const_cast<double*>(owned.data())),
                                *importer_, Insert),
                 "Import");
  Vector values(local_->NumMyElements());
  for (Index i = 0; i < owned.size(); ++i) values[own_places_[i]] = owned[i];
  for (int i = 0; i < foreign.MyLength(); ++i) values[foreign_places_[i]] = foreign[i];
  return values;
}

std::unique_ptr<Epetra_CrsMatrix> Distribution::collect(const SparseMatrix& parts) const {
  auto local = std::make_unique<Epetra_CrsMatrix>(Copy, *local_, 0);
  std::vector<int> columns;
  std::vector<double> values;
  for (int row = 0; row < parts.rows(); ++row) {
    columns.clear();
    values.clear();
    for (SparseMatrix::InnerIterator entry(parts, row); entry; ++entry) {
      columns.push_back(local_->GID(entry.index()));
      values.push_back(entry.value());
    }
    if (values.empty()) continue;
    check_trilinos(local->InsertGlobalValues(local_->GID(row), static_cast<int>(values.size()),
                                             values.data(), columns.data()),
                   "InsertGlobalValues");
  }
  check_trilinos(local->FillComplete(*owned_, *owned_), "FillComplete");
  auto whole = std::make_unique<Epetra_CrsMatrix>(Copy, *owned_, 0);
  check_trilinos(whole->Export(*local, Epetra_Import(*local_, *owned_), Add), "Export");
  check_trilinos(whole->FillComplete(), "FillComplete");
  return whole;
}

}  // namespace intima
