#pragma once

#include "intima/structure/materials/material.h"

namespace intima {

/// A material whose energy is that of the part of the strain that keeps the volume, (J^(-2/3) C -
/// I) / 2, plus  bulk modulus * (J - 1)^2 / 2. A law gives the first, as if that part were any
/// strain.
class IsochoricMaterial : public Material {
 public:
  using Material::Material;

  virtual double isochoric_energy(const Tensor& strain) const = 0;
  /// Its derivative.
  virtual Tensor isochoric_stress(const Tensor& strain) const = 0;
  /// And that one's along a direction. By default, a central difference.
  virtual Tensor isochoric_tangent(const Tensor& strain, const Tensor& direction) const;

  double energy(const Tensor& strain) const final;
  Tensor stress(const Tensor& strain) const final;
  Tensor tangent(const Tensor& strain, const Tensor& direction) const final;
  double volume_stiffness() const override {
    return Material::volume_stiffness() + 2 * shear_modulus() / 3;
  }
};

}  // namespace intima
