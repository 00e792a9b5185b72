#include <intima/structure/materials/material.h>

namespace {

/// An isotropic law of Fung's type: mu (exp(b E:E) - 1) / b.
class Fung : public intima::Material {
 public:
  explicit Fung(const intima::MaterialParameters& parameters)
      : Material(parameters), b_(parameters.own.at("stiffening")) {}

  double energy(const Tensor& strain) const override {
    return shear_modulus() * std::expm1(b_ * strain.squaredNorm()) / b_;
  }
  Tensor stress(const Tensor& strain) const override {
    return 2 * shear_modulus() * std::exp(b_ * strain.squaredNorm()) * strain;
  }

 private:
  double b_;
};

const bool registered = intima::materials().add<Fung>(
    "fung", "it stiffens exponentially with the strain.",
    {intima::material_key("stiffening", "The exponent b of `fung`.", intima::dimension::none)
         .above(0)
         .by_default(10)});

}  // namespace
