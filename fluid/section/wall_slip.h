#pragma once

#include "intima/core/participant.h"
#include "intima/fluid/section/trace.h"

namespace intima {

/// What first-order transpiration adds to the wall's velocity.
///
/// Along the wall that is -eta du/dn. Across it, the same term would be v eta / radius and
/// eta du_t/ds by continuity. The last is of second order and no divergence, so it would make and
/// destroy fluid: the full condition leaves it out.
///
/// For eta < 0 the exact derivative makes the problem ill-posed: a layer exp(n / |eta|) satisfies
/// u + eta du/dn = 0 by itself. There the derivative becomes a difference over a depth of about
/// 3 |eta|, which admits no such layer and is still accurate to second order in eta.
class WallSlip {
 public:
  /// With `holds_inlet` the corner there does not slip, and so adds nothing to a given inflow.
  WallSlip(const Space<2>& space, const Trace& wall, Transpiration order, bool holds_inlet = false);

  void set_displacement(const Vector& displacement);
  /// The velocity to add on the wall, as a local vector.
  Vector velocity(const Vector& solution) const;
  /// At each node: the displaced wall's area over that at rest.
  const Vector& widening() const { return widening_; }

 private:
  Transpiration order_;
  bool axisymmetric_;
  bool holds_inlet_;
  std::vector<Point> normals_;
  std::vector<Point> vector_areas_;
  Vector radii_;
  Vector widening_;
  std::array<SparseMatrix, 2> on_wall_;
  std::vector<double> depths_;  ///< Fractions of the radius, from 0.
  /// For each component, du/dn at every depth and wall node.
  std::array<SparseMatrix, 2> slopes_;
  std::array<SparseMatrix, 2> embeddings_;
  Vector reach_;  ///< The deepest index into depths_ that stays inside the fluid, by node.
  std::array<SparseMatrix, 2> terms_;
};

}  // namespace intima
