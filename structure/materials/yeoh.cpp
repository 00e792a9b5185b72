#include "intima/structure/materials/isochoric_material.h"

namespace intima {
namespace {

/// The sum of ck (I1 - 3)^k, after Yeoh, "Some forms of the strain energy function for rubber".
class Yeoh : public IsochoricMaterial {
 public:
  static constexpr Traits traits{.young_modulus = [](const MaterialParameters& parameters) {
    return 4 * parameters.own.at("c1") * (1 + parameters.poisson_ratio);
  }};

  explicit Yeoh(const MaterialParameters& parameters)
      : IsochoricMaterial(parameters),
        c1_(parameters.own.at("c1")),
        c2_(parameters.own.at("c2")),
        c3_(parameters.own.at("c3")) {}

  double isochoric_energy(const Tensor& strain) const override {
    const double excess = 2 * strain.trace();
    return excess * (c1_ + excess * (c2_ + excess * c3_));
  }
  Tensor isochoric_stress(const Tensor& strain) const override {
    const double excess = 2 * strain.trace();
    return 2 * (c1_ + excess * (2 * c2_ + 3 * excess * c3_)) * Tensor::Identity();
  }
  Tensor isochoric_tangent(const Tensor& strain, const Tensor& direction) const override {
    return 8 * (c2_ + 6 * strain.trace() * c3_) * direction.trace() * Tensor::Identity();
  }

 private:
  double c1_;
  double c2_;
  double c3_;
};

const bool has_yeoh = materials().add<Yeoh>(
    "yeoh", "the sum of ck (I1 - 3)^k of the isochoric strain; it takes no young_modulus.",
    {material_key("c1", "The first coefficient of `yeoh`, half its shear modulus at rest.",
                  dimension::pressure)
         .above(0),
     material_key("c2", "The second coefficient of `yeoh`.", dimension::pressure).by_default(0),
     material_key("c3", "The third coefficient of `yeoh`.", dimension::pressure).by_default(0)});

}  // namespace

}  // namespace intima
