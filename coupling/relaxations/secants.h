#pragma once

#include <string>
#include <vector>

#include "intima/core/interface_layout.h"
#include "intima/core/numerics/algebra.h"
#include "intima/core/settings/settings.h"

namespace intima {

/// coupling.filter, which the quasi-Newton strategies share.
Key filter_key();
/// coupling.directions, and its value, or 0 for all.
Key directions_key();
Index read_directions(const Settings& settings);
/// coupling.reuse, and its value.
Key reuse_key();
double read_reuse(const Settings& settings);

/// Pairs of an input and a response of some linear map, newest first, with a QR factorisation of
/// the inputs that is updated by rotations. An input is dropped once the part of it that the newer
/// ones do not span falls below `filter` times its length, so no unit enters, and there are never
/// more pairs than unknowns.
class Secants {
 public:
  explicit Secants(double filter) : filter_(filter) {}
  /// For vectors that are spread over ranks. Call it before add().
  void use_layout(const InterfaceLayout& layout) { layout_ = layout; }

  /// `stamp` orders the pairs for drop_before().
  void add(const Vector& input, const Vector& response, double stamp);
  void drop_before(double stamp);
  void keep_newest(Index count);

  Index size() const { return r_.cols(); }
  /// The response to the combination of inputs that is closest to `input`.
  Vector response(const Vector& input) const;
  /// The part of `input` that no combination of the inputs reaches.
  Vector unspanned(const Vector& input) const;
  /// The matrix of response(), for whole vectors.
  Matrix matrix() const;

  void checkpoint(State& state, const std::string& name);

 private:
  /// The vector's product with each column of Q.
  Vector coordinates(const Vector& vector) const;
  void rotate(Index row, Index column);
  void remove(Index column);

  double filter_;
  InterfaceLayout layout_;
  Matrix q_;
  Matrix r_;
  std::vector<Vector> responses_;
  std::vector<double> stamps_;
};

}  // namespace intima
