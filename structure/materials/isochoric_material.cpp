#include "intima/structure/materials/isochoric_material.h"

#include <Eigen/LU>

namespace intima {
namespace {

struct VolumeSplit {
  using Tensor = Material::Tensor;

  VolumeSplit(const Material& material, const Tensor& whole)
      : stretch(Tensor::Identity() + 2 * whole), inverse(stretch.inverse()) {
    const double less = std::expm1(-2 * std::log1p(material.Material::dilatation(whole).value) / 3);
    factor = 1 + less;
    strain = factor * whole + less / 2 * Tensor::Identity();
  }

  /// The part of a stress that does no work on the volume.
  Tensor deviator(const Tensor& stress) const {
    return stress - stress.cwiseProduct(stretch).sum() / 3 * inverse;
  }

  Tensor stretch;
  Tensor inverse;
  double factor;  ///< J^(-2/3).
  Tensor strain;  ///< The isochoric one.
};

}  // namespace

Material::Tensor IsochoricMaterial::isochoric_tangent(const Tensor& strain,
                                                      const Tensor& direction) const {
  const Tensor step = difference_step * direction;
  return (isochoric_stress(strain + step) - isochoric_stress(strain - step)) /
         (2 * difference_step);
}

double IsochoricMaterial::energy(const Tensor& strain) const {
  return isochoric_energy(VolumeSplit(*this, strain).strain);
}

Material::Tensor IsochoricMaterial::stress(const Tensor& strain) const {
  const VolumeSplit split(*this, strain);
  return split.factor * split.deviator(isochoric_stress(split.strain));
}

Material::Tensor IsochoricMaterial::tangent(const Tensor& strain, const Tensor& direction) const {
  const VolumeSplit split(*this, strain);
  const Tensor& inverse = split.inverse;
  const double swelling = inverse.cwiseProduct(direction).sum() / 3;
  const Tensor stress = isochoric_stress(split.strain);
  const Tensor change =
      isochoric_tangent(split.strain, split.factor * (direction - swelling * split.stretch));
  return split.factor *
         (split.deviator(change - 2 * swelling * stress) +
          2.0 / 3 *
              (stress.cwiseProduct(split.stretch).sum() * inverse * direction * inverse -
               stress.cwiseProduct(direction).sum() * inverse));
}

}  // namespace intima
