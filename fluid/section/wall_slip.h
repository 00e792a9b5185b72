#pragma once

#include "intima/core/participant.h"
#include "intima/fluid/section/trace.h"

namespace intima {

/// The term -eta du/dn of first-order transpiration.
///
/// For eta < 0 the exact derivative makes the problem ill-posed: a layer exp(n / |eta|) satisfies
/// u + eta du/dn = 0 by itself. There the derivative becomes a difference over a depth of about
/// 3 |eta|, which admits no such layer and is still accurate to second order in eta.
class WallSlip {
 public:
  WallSlip(const Space& space, const Trace& wall, Transpiration order);

  void set_displacement(const Vector& displacement);
  /// The velocity to add on the wall, as a local vector.
  Vector velocity(const Vector& solution) const;

 private:
  Transpiration order_;
  std::vector<Point> normals_;
  Vector radii_;
  std::vector<double> depths_;  ///< Fractions of the radius, from 0.
  /// For each component, du/dn at every depth and wall node.
  std::array<SparseMatrix, 2> slopes_;
  std::array<SparseMatrix, 2> embeddings_;
  Vector reach_;  ///< The deepest index into depths_ that stays inside the fluid, by node.
  std::array<SparseMatrix, 2> terms_;
};

}  // namespace intima
