#include "intima/structure/materials/material.h"

namespace intima {
namespace {

/// mu E:E + lambda (tr E)^2 / 2.
class StVenantKirchhoff : public Material {
 public:
  using Material::Material;

  double energy(const Tensor& strain) const override {
    return shear_modulus() * strain.squaredNorm();
  }
  Tensor stress(const Tensor& strain) const override { return 2 * shear_modulus() * strain; }
  Tensor tangent(const Tensor& /*strain*/, const Tensor& direction) const override {
    return stress(direction);
  }
  Dilatation dilatation(const Tensor& strain) const override {
    return {strain.trace(), Tensor::Identity()};
  }
};

const bool has_st_venant_kirchhoff =
    materials().add<StVenantKirchhoff>("st-venant-kirchhoff", "Hooke's law for Green's strain.");

}  // namespace

}  // namespace intima
