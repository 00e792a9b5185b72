#pragma once

#include "intima/core/numerics/algebra.h"

namespace intima {

/// Points and weights on [0, 1].
struct Quadrature {
  Vector points;
  Vector weights;
};

Quadrature gauss_quadrature(int n_points);
Quadrature lobatto_quadrature(int n_points);

/// The Lagrange polynomials on the Gauss-Lobatto points of [0, 1].
class LagrangeBasis {
 public:
  explicit LagrangeBasis(int degree) : nodes_(lobatto_quadrature(degree + 1).points) {}

  const Vector& nodes() const { return nodes_; }
  Vector values(double x) const;
  Vector slopes(double x) const;

 private:
  Vector nodes_;
};

}  // namespace intima
