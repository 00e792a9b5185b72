#include "intima/structure/materials/material.h"

#include <Eigen/LU>

#include "intima/core/settings/profile.h"

namespace intima {

Material::Tensor Material::tangent(const Tensor& strain, const Tensor& direction) const {
  const Tensor step = difference_step * direction;
  return (stress(strain + step) - stress(strain - step)) / (2 * difference_step);
}

Material::Dilatation Material::dilatation(const Tensor& strain) const {
  const Tensor stretch = Tensor::Identity() + 2 * strain;
  // det C - 1 from the invariants of E, which keeps the digits of a small strain.
  const double trace = strain.trace();
  const double excess =
      2 * trace + 2 * (trace * trace - strain.squaredNorm()) + 8 * strain.determinant();
  const double volume = std::sqrt(1 + excess);
  return {excess / (1 + volume), volume * stretch.inverse()};
}

Registry<Material, const MaterialParameters&>& materials() {
  static Registry<Material, const MaterialParameters&> registry;
  return registry;
}

std::unique_ptr<Material> make_material(const std::string& law, MaterialParameters parameters) {
  if (const auto modulus = materials().entries().at(law).traits.young_modulus)
    parameters.young_modulus = modulus(parameters);
  return materials().make(law, parameters);
}

Key material_key(const std::string& name, const std::string& help, Dimension dimension) {
  return profile_key("wall." + name, help, dimension).with_fields().per_name();
}

}  // namespace intima
