#include "intima/structure/materials/isochoric_material.h"

namespace intima {
namespace {

/// mu (I1 - 3) / 2.
class NeoHookean : public IsochoricMaterial {
 public:
  using IsochoricMaterial::IsochoricMaterial;

  double isochoric_energy(const Tensor& strain) const override {
    return shear_modulus() * strain.trace();
  }
  Tensor isochoric_stress(const Tensor& /*strain*/) const override {
    return shear_modulus() * Tensor::Identity();
  }
  Tensor isochoric_tangent(const Tensor& /*strain*/, const Tensor& /*direction*/) const override {
    return Tensor::Zero();
  }
};

const bool has_neo_hookean =
    materials().add<NeoHookean>("neo-hookean", "mu (I1 - 3) / 2 of the isochoric strain.");

}  // namespace

}  // namespace intima
