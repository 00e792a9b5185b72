#pragma once

#include "intima/fem/space.h"
#include "intima/fluid/rheology.h"

namespace intima {

/// The stress of the viscosity that a shear-thinning fluid has beyond its least. Forces and
/// matrices are this rank's parts, on local vectors.
class Thinning {
 public:
  Thinning(const Space<2>& space, const Rheology& rheology);

  /// That viscosity in a flow, times the weight of each quadrature point.
  Vector weights(const Vector& flow) const;
  /// On a solution, under such weights.
  Vector force(const Vector& weights, const Vector& solution) const;
  /// The derivative of  -force(weights(flow), flow).
  SparseMatrix tangent(const Vector& flow) const;

 private:
  /// Four at each point, whose squares add up to that of the shear rate.
  Eigen::Matrix4Xd strains(const Vector& solution) const;

  Rheology rheology_;
  Vector measures_;
  SparseMatrix strains_;
};

}  // namespace intima
