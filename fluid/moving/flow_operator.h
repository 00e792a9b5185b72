#pragma once

#include "intima/fem/space.h"

namespace intima {

/// Applies the fluid's equations cell by cell, without a matrix, which on a moving mesh would serve
/// too few products to pay for its assembly.
class FlowOperator {
 public:
  /// inertia u + carrier.grad u - div(2 viscosity D(u)) + grad(p - grad_div div u),  and  -div u.
  struct Terms {
    double inertia = 0;
    double viscosity = 0;
    double grad_div = 0;
    bool pressure = false;  ///< Without it, the last row is left out as well.
    Vector carrier;         ///< A local vector: density times velocity. Empty for none.
    Matrix thinning;        ///< More viscosity, at each quadrature point. Empty for none.
  };

  explicit FlowOperator(const Space<2>& space);

  /// To be called when the space has moved.
  void take_geometry();
  /// This rank's part, as a local vector.
  Vector apply(const Terms& terms, const Vector& solution) const;

 private:
  const Space<2>& space_;
  // Quadrature points go in fours, the last filled up with zeros.
  Matrix shapes_;           ///< For each four: the value and both slopes of each shape function.
  Matrix pressure_shapes_;  ///< The same, without slopes.
  Matrix geometry_;  ///< For each four of each cell: weight, 1 / y, and the inverse Jacobian.
};

}  // namespace intima
