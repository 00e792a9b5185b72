#pragma once

#include <memory>
#include <optional>

#include "intima/linalg/cholesky.h"

namespace intima {

/// The elastic forces of a wall, where they are not linear in its displacement.
class ElasticLaw {
 public:
  virtual ~ElasticLaw() = default;

  virtual Vector force(const Vector& displacement) const = 0;
  /// The force's derivative, at a displacement that the last `change` has led to.
  virtual SparseMatrix tangent(const Vector& displacement, const Vector& change) const = 0;
  virtual double energy(const Vector& displacement) const = 0;
  /// How much of a change Newton's method may take at once; 0 where the law has lost its meaning.
  virtual double safe_share(const Vector& /*displacement*/, const Vector& /*change*/) const {
    return 1;
  }
};

/// Newton's method for  linear * move + law.force(base + move) = load,  at the entries whose
/// mobility is 1. It keeps a tangent's factors for as long as they converge quickly.
class ElasticBalance {
 public:
  /// `components` is as for Cholesky.
  ElasticBalance(std::shared_ptr<const ElasticLaw> law, const SparseMatrix& linear, Vector mobility,
                 int components = 1);

  /// Starts afresh, from a guess at the move. `balanced` is a displacement that was in balance.
  void begin(Vector base, Vector move, const Vector& balanced);
  /// Starts from the last move that it found. Throws SimulationFailure.
  const Vector& solve(const Vector& load);
  /// The same if the answer is near the one before. If not, only Newton's first step, so that a
  /// coupling iteration meets a linear wall until it has come near.
  const Vector& estimate(const Vector& load);
  bool has_estimated() const { return estimated_; }

 private:
  Vector residual_under(const Vector& load) const;
  bool factor();
  /// Leaves the move as it was if it fails.
  bool converge(const Vector& load);

  std::shared_ptr<const ElasticLaw> law_;
  SparseMatrix linear_;
  Vector mobility_;
  int components_;
  Vector base_;
  Vector move_;
  Vector change_;
  Vector answer_;
  bool estimated_ = false;
  std::optional<Cholesky> factors_;
};

}  // namespace intima
