#pragma once

#include <string>
#include <vector>

#include "intima/core/numerics/algebra.h"
#include "intima/core/settings/key.h"
#include "intima/core/state.h"

namespace intima {

/// coupling.filter, which the quasi-Newton strategies share.
Key filter_key();

/// Pairs of an input and a response of some linear map, newest first, with a QR factorisation of
/// the inputs that is updated by rotations. An input is dropped once the part of it that the newer
/// ones do not span falls below `filter` times its length, so no unit enters, and there are never
/// more pairs than unknowns.
class Secants {
 public:
  explicit Secants(double filter) : filter_(filter) {}

  /// `stamp` orders the pairs for drop_before().
  void add(const Vector& input, const Vector& response, double stamp);
  void drop_before(double stamp);

  Index size() const { return r_.cols(); }
  /// The response to the combination of inputs that is closest to `input`.
  Vector response(const Vector& input) const;
  /// The part of `input` that no combination of the inputs reaches.
  Vector unspanned(const Vector& input) const;
  /// The matrix of response().
  Matrix matrix() const;

  void checkpoint(State& state, const std::string& name);

 private:
  void rotate(Index row, Index column);
  void remove(Index column);

  double filter_;
  Matrix q_;
  Matrix r_;
  std::vector<Vector> responses_;
  std::vector<double> stamps_;
};

}  // namespace intima
